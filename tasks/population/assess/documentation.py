"""Step 7: whether the figures say what they refer to (chapter 8)."""

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import positive, stacked
from ..findings import by_span, coverage_impact, judged, reported
from ..programme import SERIES
from ..rows import AREA, AREA_YEAR
from .comparison import assessed


def documentation_checks(
    cells: pd.DataFrame, targets: pd.DataFrame, settings: PopulationSettings
) -> pd.DataFrame:
    return stacked([_areas_covered(cells, settings), _years_offered(cells), _methods(targets, settings)])


def _areas_covered(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Section 8.1: a target far under the year's others is for part of the area, and needs a note."""
    rows = cells[(cells["group"] == "surviving_infants") & (cells["target"] > 0)]
    others = rows.groupby(AREA_YEAR)["target"].transform("median")
    rows = rows.assign(
        subject=rows["vaccine"],
        reference=others,
        statistic=100 * rows["target"] / positive(others),
        coverage_impact_pct=coverage_impact(
            rows["coverage_pct"].fillna(settings.assumed_coverage_pct), rows["target"], others
        ),
    )
    rows = rows[rows["statistic"] < settings.partial_target_pct]
    return judged(
        rows,
        "documented_area",
        rows["note"].isna(),
        "documented_area.no_note",
        settings.partial_target_pct,
        passed="documented_area.noted",
    )


def _years_offered(cells: pd.DataFrame) -> pd.DataFrame:
    """Section 8.2, and 9.1's numbers that should not be there."""
    rows = cells[[*SERIES, "year"]].assign(subject=cells["vaccine"], is_unknown=cells["state"] == "unknown")
    rows["statistic"] = rows.groupby(SERIES)["is_unknown"].transform("sum")
    spans = by_span(rows[rows["is_unknown"] | (rows["statistic"] == 0)], SERIES)
    misplaced = cells[cells["is_misplaced"]]
    return stacked(
        [
            judged(
                spans,
                "documented_vaccines",
                spans["statistic"] > 0,
                "documented_vaccines.unknown",
                0,
            ),
            reported(
                misplaced.assign(
                    subject=misplaced["vaccine"], value=misplaced["doses"].fillna(misplaced["target"])
                ),
                "undefined_value",
                "flag",
                "undefined_value.given",
            ),
        ]
    )


def _methods(targets: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Section 8.4: each target should say where it came from. Areas are judged with their country."""
    rows = targets[targets["value"].notna() & targets["vaccine"].notna() & ~targets["is_sum"]]
    rows = rows.assign(area_id=rows["country"], is_unstated=rows["stated_method"].isna())
    rows = assessed(rows, rows["value"].notna(), settings, [*AREA, "subject"])
    rows = rows.groupby([*AREA, "subject", "group", "period"], as_index=False).agg(
        year=("year", "max"), value=("is_unstated", "sum"), reference=("is_unstated", "size")
    )
    return judged(
        rows.assign(statistic=100 * rows["value"] / rows["reference"], coverage_impact_pct=0.0),
        "documented_method",
        rows["value"] > 0,
        "documented_method.unstated",
        0,
    )
