"""Small SVG charts, drawn as text so that they need no script, no network and about a millisecond each."""

from .bars import bar_chart
from .canvas import Chart, Estimate
from .dots import DotRow, dot_plot
from .heat import heat_map
from .lines import Series, TimeFrame, line_chart
from .maps import BaseMap, base_map, choropleth
from .palette import Classes, Style

__all__ = [
    "BaseMap",
    "Chart",
    "Classes",
    "DotRow",
    "Estimate",
    "Series",
    "Style",
    "TimeFrame",
    "bar_chart",
    "base_map",
    "choropleth",
    "dot_plot",
    "heat_map",
    "line_chart",
]
