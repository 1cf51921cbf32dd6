"""A study's rows, boiled down to a line for each method."""

import pandas as pd
from scipy.special import ndtr


def summarise(study: pd.DataFrame, by: list[str], z: float = 1.96) -> pd.DataFrame:
    """Coverage over the settings: its mean distance from the nominal level, and its range. Then the worst
    shares of undefined and invalid intervals."""
    nominal = round(float(2 * ndtr(z) - 1), 4)
    groups = study.assign(distance=100 * (study["coverage"] - nominal).abs()).groupby(by, as_index=False)
    width = {"mean_width": ("width", "mean")} if "width" in study else {}
    return groups.agg(
        mean_coverage=("coverage", "mean"),
        distance_pct=("distance", "mean"),
        lowest=("coverage", "min"),
        highest=("coverage", "max"),
        worst_undefined=("undefined", "max"),
        worst_invalid=("invalid", "max"),
        **width,
    )
