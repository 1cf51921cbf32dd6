import pytest

from healthcov.tasks.report.charts import DotRow, Estimate, Style, dot_plot


@pytest.mark.parametrize("other", [1234.0, 1234.0000000001])
def test_values_that_differ_by_rounding_alone_get_an_axis(other):
    rows = [DotRow("A", [Estimate(1234.0)]), DotRow("B", [Estimate(other)])]
    chart = dot_plot(rows, [("", Style("#000"))], "{:.0f}".format, "births")
    assert ">1200<" in chart.svg and ">1300<" in chart.svg
