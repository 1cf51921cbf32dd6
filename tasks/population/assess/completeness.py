"""Steps 8 and 9: missing values (chapter 9) and consistency (chapter 10)."""

from itertools import compress

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import looked_up, positive, stacked
from ..findings import coverage_impact, exceeds, judged, reported
from ..programme import FIGURES, SERIES
from ..rows import AREA, AREA_YEAR
from .comparison import assessed

PANELS = ["target", "doses", "coverage"]


def with_panels(cells: pd.DataFrame) -> pd.DataFrame:
    """Whether each cell is missing from the guide's three panels. Unreported coverage is computed."""
    is_given = cells["reported_coverage_pct"].notna()
    area = [cells[name] for name in AREA]
    has_panel = is_given.groupby(area).transform("any")
    if "source_id" in cells:
        # A file that gives no coverage at all has not left any out.
        has_panel &= is_given.groupby([*area, cells["source_id"]]).transform("any").ne(False)
    coverage = cells["reported_coverage_pct"].where(has_panel, cells["coverage_pct"])
    return cells.assign(
        subject=cells["vaccine"],
        has_panel=has_panel.astype(bool),
        lacks_target=cells["target"].isna(),
        lacks_doses=cells["doses"].isna(),
        lacks_coverage=coverage.isna(),
    )


def _frequency(
    cells: pd.DataFrame, count: pd.Series, out_of: pd.Series | int, settings: PopulationSettings
) -> pd.DataFrame:
    """`value` of `reference`, in per cent, over each area's assessed years."""
    rows = cells[AREA_YEAR].assign(
        value=count.astype(float), reference=out_of, has_figure=cells["has_figure"]
    )
    rows = assessed(rows, rows["has_figure"], settings, AREA)
    rows = rows.groupby([*AREA, "period"], as_index=False).agg(
        year=("year", "max"), value=("value", "sum"), reference=("reference", "sum")
    )
    return rows.assign(statistic=100 * rows["value"] / positive(rows["reference"]), coverage_impact_pct=0.0)


def _defined(cells: pd.DataFrame) -> pd.DataFrame:
    rows = cells[cells["state"] == "defined"]
    return rows.assign(has_figure=rows[FIGURES].notna().any(axis="columns"))


def missing_values(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Each cell that is missing or undefined (9.1), and the frequency of missing values (9.2)."""
    rows = _defined(cells)
    lacks = rows[[f"lacks_{panel}" for panel in PANELS]]
    count = lacks.sum(axis="columns")
    blank = rows[[*SERIES, "year", "subject"]].assign(statistic=count)[count > 0]
    blank["panels"] = [list(compress(PANELS, lacking)) for lacking in lacks[count > 0].to_numpy()]
    frequencies = stacked(
        [
            _frequency(rows, count, len(PANELS), settings).assign(subject="all"),
            *(
                _frequency(rows, lacks[f"lacks_{panel}"], 1, settings).assign(subject=panel)
                for panel in PANELS
            ),
        ]
    )
    return stacked(
        [
            reported(
                blank,
                "missing_value",
                "missing",
                "missing_value.lacks",
            ),
            reported(
                cells.loc[cells["state"] == "undefined", [*AREA_YEAR, "subject"]],
                "missing_value",
                "undefined",
                "missing_value.not_offered",
            ),
            judged(
                frequencies,
                "missing_frequency",
                frequencies["value"] > 0,
                "missing_frequency.some",
                0,
            ),
        ]
    )


def target_consistency(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Section 10.1. A difference passes if every vaccine that departs from the rest has a note."""
    rows = _defined(cells)
    rows = rows[rows["group"] == "surviving_infants"].assign(target=positive(rows["target"]))
    years = (
        rows.assign(undocumented=rows["target"].where(rows["note"].isna()))
        .groupby(AREA_YEAR, as_index=False)
        .agg(
            distinct=("target", "nunique"),
            undocumented=("undocumented", "nunique"),
            given=("target", "count"),
            defined=("target", "size"),
            value=("target", "max"),
            reference=("target", "min"),
            coverage_pct=("coverage_pct", "median"),
            has_figure=("has_figure", "any"),
        )
    )
    years = years.assign(
        subject="non_bcg",
        statistic=(years["distinct"] - 1).where(years["given"] > 1),
        coverage_impact_pct=coverage_impact(
            years["coverage_pct"].fillna(settings.assumed_coverage_pct), years["reference"], years["value"]
        ),
    )
    # With every vaccine under one general note, nothing says which of them is the exception.
    is_flagged = (years["statistic"] > 0) & (years["undocumented"] != 1)
    explained = years[(years["statistic"] > 0) & ~is_flagged].assign(threshold=0)
    others = years.drop(index=explained.index)
    frequency = _frequency(years, years["statistic"].fillna(0), years["defined"] - 1, settings).assign(
        subject="non_bcg"
    )
    return stacked(
        [
            judged(
                others,
                "target_consistency",
                is_flagged[others.index],
                "target_consistency.differ",
                0,
                missing="target_consistency.no_targets",
            ),
            reported(explained, "target_consistency", "pass", "target_consistency.explained"),
            judged(
                frequency,
                "target_consistency_frequency",
                looked_up(
                    frequency,
                    _flagged_in(frequency, others[is_flagged[others.index]], settings),
                    AREA,
                    "year",
                ).notna(),
                "target_consistency_frequency.some",
                0,
            ),
        ]
    )


def _flagged_in(frequency: pd.DataFrame, flagged: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    last = looked_up(flagged, frequency, AREA, "year")
    return flagged[last - flagged["year"] < settings.preferred_years].drop_duplicates(AREA)


def coverage_consistency(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Sections 10.2 and 10.3, by cell and as frequencies; and coverage that is not doses / target."""
    rows = _defined(cells[cells["has_panel"]])
    rows = rows.assign(value=rows["reported_coverage_pct"], reference=rows["coverage_pct"])
    has_inputs = ~rows["lacks_target"] & ~rows["lacks_doses"]
    checks = {
        "coverage_not_computed": (
            rows["lacks_coverage"] & has_inputs,
            rows["lacks_coverage"],
            "coverage_not_computed.one",
            "coverage_not_computed.some",
        ),
        "coverage_without_inputs": (
            ~rows["lacks_coverage"] & ~has_inputs,
            ~rows["lacks_coverage"],
            "coverage_without_inputs.one",
            "coverage_without_inputs.some",
        ),
    }
    found = []
    for name, (is_wrong, out_of, of_cell, of_all) in checks.items():
        frequency = _frequency(rows, is_wrong, out_of.astype("int64"), settings)
        found.append(reported(rows[is_wrong].assign(coverage_impact_pct=0.0), name, "flag", of_cell))
        found.append(judged(frequency, name, frequency["value"] > 0, of_all, 0))
    gap = rows["value"] - rows["reference"]
    mismatched = rows.assign(
        statistic=gap,
        coverage_impact_pct=gap.abs().clip(upper=100),
        threshold=settings.coverage_tolerance_points,
    )
    is_off = exceeds(gap.abs(), settings.coverage_tolerance_points)
    return stacked(
        [*found, reported(mismatched[is_off], "coverage_mismatch", "flag", "coverage_mismatch.differs")]
    )
