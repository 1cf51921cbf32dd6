"""The whole checklist for assessing accuracy."""

from dataclasses import dataclass

import pandas as pd

from ...common.frames import each_year, looked_up, national, stacked
from .. import formulas
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..programme import programme_cells, reported_targets, stated_method
from ..reasons import for_reading
from ..rows import AREA, AREA_YEAR
from . import comparison, completeness, documentation, implied_imr, sums, trends


@dataclass(frozen=True)
class Assessment:
    """Rows of `checks` and of `programme_series`."""

    checks: pd.DataFrame
    series: pd.DataFrame


def assess_targets(
    inputs: PopulationInputs, estimates: pd.DataFrame, language: str | None = "en"
) -> Assessment:
    """Steps 1 to 9 for every area. `estimates` are Part II's rows, the other sources at hand."""
    settings = inputs.settings
    if inputs.programme.empty:
        return Assessment(
            for_reading(comparison.nothing_to_assess(inputs), "message", language), inputs.programme
        )
    reported = reported_targets(inputs)
    targets = trends.with_trends(_main_targets(reported, inputs), settings)
    cells = programme_cells(inputs)
    cells = trends.with_trends(
        cells.assign(value=cells["target"], stated_method=stated_method(cells)), settings
    )
    cells = completeness.with_panels(implied_imr.with_implied_imr(cells, targets))
    # Findings are ranked by the coverage that they can move: without doses, a usual level stands in.
    ranked = targets.assign(coverage_pct=targets["coverage_pct"].fillna(settings.assumed_coverage_pct))
    checks = [
        comparison.nothing_to_assess(inputs),
        comparison.years_assessed(targets, settings),
        comparison.against_wpp(ranked, inputs),
        comparison.against_other_sources(ranked, estimates, inputs),
        trends.growth_rates(
            trends.against_earlier_sums(ranked, reported, inputs.hierarchy),
            cells.assign(coverage_pct=cells["coverage_pct"].fillna(settings.assumed_coverage_pct)),
            settings,
        ),
        implied_imr.implied_imr_checks(cells, inputs),
        sums.subnational_sums(reported, estimates, ranked, inputs),
        sums.summed_areas(reported, inputs),
        sums.programme_parts(reported, inputs),
        trends.doses_jumps(cells, settings),
        trends.breaks_in_targets(ranked, settings),
        trends.coverage_over_100(cells, settings),
        documentation.documentation_checks(cells, targets, settings),
        completeness.missing_values(cells, settings),
        completeness.target_consistency(cells, settings),
        completeness.coverage_consistency(cells, settings),
    ]
    return Assessment(for_reading(stacked(checks), "message", language), _series(cells, inputs))


def _main_targets(reported: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Births and surviving infants, as `subject`, in every year from an area's first report to its last."""
    rows = reported.rows.rename(columns={"target": "subject"})
    years = stacked([rows[AREA_YEAR], inputs.programme[AREA_YEAR]]).groupby(AREA, as_index=False)
    spans = years.agg(first=("year", "min"), last=("year", "max"))
    subjects = pd.DataFrame({"subject": ["births", "surviving_infants"]})
    spans = spans.merge(subjects, how="cross").sort_values([*AREA, "subject"])
    # The nation should have both targets; an area is held only to those that it has in some year.
    spans = spans[
        (spans["area_id"] == spans["country"])
        | looked_up(spans, rows.drop_duplicates([*AREA, "subject"]), [*AREA, "subject"], "year").notna()
    ]
    grid = each_year(spans[[*AREA, "subject"]], spans["first"], spans["last"])
    columns = [*AREA_YEAR, "subject", "value", "doses", "vaccine", "stated_method", "is_sum"]
    targets = grid.merge(rows[columns], on=[*AREA_YEAR, "subject"], how="left")
    return targets.assign(
        series=targets.groupby([*AREA, "subject"]).ngroup(),
        group=targets["subject"],
        is_sum=targets["is_sum"].eq(True),
        coverage_pct=formulas.coverage_pct(targets["doses"], targets["value"]),
    )


def _series(cells: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Table 9.2's layout: a missing value keeps its row, and an undefined one has none."""
    rows = cells[cells["state"] == "defined"]
    births, infants, imr = (
        looked_up(national(rows), inputs.wpp_targets, AREA_YEAR, name)
        for name in ("births", "surviving_infants", "imr")
    )
    wpp_target = births.where(rows["group"] == "births", infants.where(rows["group"] == "surviving_infants"))
    return rows.assign(wpp_target=wpp_target, wpp_imr=imr)
