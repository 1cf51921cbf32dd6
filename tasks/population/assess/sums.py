"""Step 5: the sum of the areas against their parent's figure (chapter 6)."""

import pandas as pd

from ....schemas.tables.population_inputs import PROGRAMME
from ...common.frames import first_of_each, is_among, looked_up, national, stacked
from ...common.wording.sentences import said_where, sentence, sentences
from ..findings import cause_of, coverage_impact, exceeds, judged, reported
from ..hierarchy import Summed, as_parents
from ..inputs import PopulationInputs
from ..parts.verdicts import SAME_FILE, parts_findings
from ..rows import AREA_YEAR
from .earlier_sums import changed_areas

_OFFICIAL = {"crvs": 0, "projection": 1, "census": 2}
_ADVICE = {
    "area_lacking": "",
    "rounding": sentence("subnational_sum.rounding"),
    "areas_higher": sentence("subnational_sum.areas_higher"),
    "areas_lower": sentence("subnational_sum.areas_lower"),
}


def subnational_sums(
    targets: Summed, estimates: pd.DataFrame, main: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """The programme's targets. A parent without one has the statistical office's figure, as in table 6.1."""
    rows = as_parents(targets.families)
    key = [*AREA_YEAR, "target"]
    official = estimates.assign(order=estimates["method"].map(_OFFICIAL)).dropna(subset="order")
    official = first_of_each(official, key, "order")
    rows = rows.assign(
        subject=rows["target"],
        what=sentences(rows.assign(subject=rows["target"]), "subnational_sum.targets"),
        reference=rows["parent_value"].fillna(looked_up(rows, official, key, "value")),
        official=looked_up(rows, official, key, "method").mask(rows["parent_value"].notna()),
    )
    rows["coverage_pct"] = looked_up(rows, main, [*AREA_YEAR, "subject"], "coverage_pct")
    latest = (
        national(main)
        .dropna(subset="value")
        .groupby(["country", "area_id", "subject"], as_index=False)[["year"]]
        .max()
    )
    no_areas = reported(
        latest[~is_among(latest, rows, ["country", "subject"])],
        "subnational_sum",
        "missing",
        "subnational_sum.no_areas",
    )
    alone = rows.assign(value=rows["came"], threshold=inputs.settings.sum_tolerance)[rows["reference"].isna()]
    said = sentences(alone, "subnational_sum.no_parent") + _lacking(alone)
    no_parent = reported(alone, "subnational_sum", "missing", said)
    return stacked([_judged(rows, "subnational_sum", inputs), no_parent, no_areas])


def summed_areas(targets: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Flags a summed target whose areas are not the year before's, but for stated splits and mergers."""
    key = [*AREA_YEAR, "target"]
    sums = targets.rows[targets.rows["is_sum"]]
    if sums.empty:
        return pd.DataFrame()
    totals = as_parents(targets.families)
    sums = sums.assign(reference=looked_up(sums.assign(year=sums["year"] - 1), totals, key, "came"))
    rows = sums.dropna(subset="reference")[[*key, "value", "reference"]].merge(
        changed_areas(targets, inputs.hierarchy)[[*key, "name"]], on=key
    )
    if rows.empty:
        return pd.DataFrame()
    rows = rows.groupby([*key, "value", "reference"], as_index=False).agg(
        names=("name", sorted), statistic=("name", "size")
    )
    rows = rows.assign(
        subject=rows["target"],
        coverage_impact_pct=coverage_impact(
            inputs.settings.assumed_coverage_pct, rows["value"], rows["reference"]
        ),
    )
    return reported(rows, "summed_areas", "flag", "summed_areas.differ")


def programme_parts(targets: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Every vaccine's targets and doses against its areas', but for what `subnational_sum` says of one file."""
    rows = inputs.settled_programme.disagreements
    if rows.empty:
        return rows
    main = (
        as_parents(targets.families)
        .drop(columns="total")
        .rename(columns={"came": "parts", "parent_value": "total"})
    )
    is_said = (rows["figure"] == "target") & is_among(rows, main, [*AREA_YEAR, "total", "parts"])
    rows = rows[~(is_said & (rows["cause"] == SAME_FILE))]
    return parts_findings(rows, inputs.files_of(PROGRAMME), inputs.settings)


def source_sums(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """The same check on the families of the `births` input, and on each census."""
    census = inputs.census_totals.families.assign(
        subject="population", what=sentence("source_sum.populations")
    )
    base = (":" + births["census_year"].astype("int64").astype("str")).where(
        births["method"] == "projection", ""
    )
    rows = as_parents(
        stacked(
            [
                births.assign(subject=births["method"] + base, what=sentences(births, "source_sum.births")),
                census,
            ]
        )
    )
    rows = rows.assign(reference=rows["parent_value"], official=None, coverage_pct=float("nan"))
    incomplete = rows[rows["reference"].isna() & rows["lacking"].notna()]
    return stacked(
        [
            _judged(rows, "source_sum", inputs),
            reported(
                incomplete.assign(value=incomplete["came"]),
                "source_sum",
                "missing",
                "source_sum.no_parent",
            ),
        ]
    )


def _judged(rows: pd.DataFrame, check_name: str, inputs: PopulationInputs) -> pd.DataFrame:
    settings = inputs.settings
    difference = rows["came"] - rows["reference"]
    rows = rows.assign(
        value=rows["came"],
        statistic=difference,
        cause=cause_of(
            rows,
            "areas_lower",
            area_lacking=rows["lacking"].notna() & (difference < 0),
            rounding=difference.abs() <= rows["count"] / 2,
            areas_higher=difference > 0,
        ),
        coverage_impact_pct=coverage_impact(
            rows["coverage_pct"].fillna(settings.assumed_coverage_pct), rows["reference"], rows["came"]
        ),
    )
    is_flagged = exceeds(difference.abs().round(6), settings.sum_tolerance)
    found = sentences(rows, "subnational_sum.against_parent").mask(
        rows["official"].notna(), sentences(rows, "subnational_sum.against_official")
    )
    advice = rows["cause"].map(_ADVICE).astype("str")
    lacking = _lacking(rows)
    return judged(
        rows, check_name, is_flagged, found + advice + lacking, settings.sum_tolerance, passed=lacking
    )


def _lacking(families: pd.DataFrame) -> pd.Series:
    """A sum that lacks areas says so, whatever it comes to."""
    return said_where(families, families["lacking"].notna(), "subnational_sum.area_lacking")
