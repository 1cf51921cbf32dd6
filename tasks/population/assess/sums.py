"""Step 5: the sum of the areas against their parent's figure (chapter 6)."""

import pandas as pd

from ....schemas.tables.population_inputs import PROGRAMME
from ...common.frames import first_of_each, is_among, listed, looked_up, national, stacked
from ..findings import cause_of, coverage_impact, exceeds, judged, reported
from ..hierarchy import Summed, as_parents
from ..inputs import PopulationInputs
from ..parts.verdicts import SAME_FILE, parts_findings
from ..rows import AREA_YEAR

_OFFICIAL = {"crvs": 0, "projection": 1, "census": 2}
_FOUND = "The areas' {words} add up to {value:,.0f}, against {whose} {reference:,.0f} ({statistic:+,.0f}). "
MESSAGES = {
    "area_lacking": _FOUND + "There is none for {lacking}: add it, or give the years in which it exists.",
    "rounding": _FOUND + "Rounding can explain it: give whole numbers that add up.",
    "areas_higher": _FOUND + "Look for an area counted twice, or for figures made from another source.",
    "areas_lower": _FOUND + "Look for an area left out, or for figures made from another source.",
}


def subnational_sums(
    targets: Summed, estimates: pd.DataFrame, main: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """The programme's targets. A parent without one has the statistical office's figure, as in table 6.1."""
    rows = as_parents(targets.families)
    key = [*AREA_YEAR, "target"]
    official = estimates.assign(order=estimates["method"].map(_OFFICIAL)).dropna(subset="order")
    official = first_of_each(official, key, "order")
    whose = ("the " + looked_up(rows, official, key, "method") + " figure of").mask(
        rows["parent_value"].notna(), "the parent's"
    )
    rows = rows.assign(
        subject=rows["target"],
        words="targets for " + rows["target"].str.replace("_", " "),
        reference=rows["parent_value"].fillna(looked_up(rows, official, key, "value")),
        whose=whose,
    )
    rows["coverage_pct"] = looked_up(rows, main, [*AREA_YEAR, "subject"], "coverage_pct")
    lacking = (
        "The areas' {words} add up to {value:,.0f}, but the parent has no target of its own to compare with."
    )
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
        "There are no targets below the nation to add up. Ingest them as `programme`, with an `area` column.",
    )
    return stacked([_judged(rows, "subnational_sum", inputs, lacking), no_areas])


def summed_areas(targets: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Flags a summed target whose areas are not the year before's, but for stated splits and mergers."""
    key = [*AREA_YEAR, "target"]
    sums = targets.rows[targets.rows["is_sum"]]
    if sums.empty:
        return pd.DataFrame()
    now = targets.rows.loc[targets.rows["is_member"], [*key, "parent_area_id"]]
    before = now.assign(year=now["year"] + 1)
    new, gone = now[~is_among(now, before, key)], before[~is_among(before, now, key)]
    new = new[inputs.hierarchy.placed(new.assign(year=new["year"] - 1))["exists"].to_numpy()]
    gone = gone[inputs.hierarchy.placed(gone)["exists"].to_numpy()]
    changed = stacked([new, gone])
    changed = as_parents(changed.assign(name=inputs.hierarchy.names(changed)))
    totals = as_parents(targets.families)
    sums = sums.assign(reference=looked_up(sums.assign(year=sums["year"] - 1), totals, key, "total"))
    rows = sums.dropna(subset="reference")[[*key, "value", "reference"]].merge(
        changed[[*key, "name"]], on=key
    )
    if rows.empty:
        return pd.DataFrame()
    rows = rows.groupby([*key, "value", "reference"], as_index=False).agg(
        names=("name", listed), statistic=("name", "size")
    )
    rows = rows.assign(
        subject=rows["target"],
        words=rows["target"].str.replace("_", " "),
        coverage_impact_pct=coverage_impact(
            inputs.settings.assumed_coverage_pct, rows["value"], rows["reference"]
        ),
    )
    words = (
        "The areas' {words} add up to {value:,.0f} in {year} and {reference:,.0f} the year before, but only one "
        "of the two years has {names}. If that is another spelling of an area, give it as an alias; if it was "
        "left out, add it; if it is new, give the years in which it exists."
    )
    return reported(rows, "summed_areas", "flag", words)


def programme_parts(targets: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Every vaccine's targets and doses against its areas', but for what `subnational_sum` says of one file."""
    rows = inputs.settled_programme.disagreements
    if rows.empty:
        return rows
    main = as_parents(targets.families).rename(columns={"total": "parts", "parent_value": "total"})
    is_said = (rows["figure"] == "target") & is_among(rows, main, [*AREA_YEAR, "total", "parts"])
    rows = rows[~(is_said & (rows["cause"] == SAME_FILE))]
    return parts_findings(rows, inputs.files_of(PROGRAMME), inputs.settings)


def source_sums(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """The same check on the families of the `births` input, and on each census."""
    census = inputs.census_totals.families.assign(subject="population", words="populations")
    base = (":" + births["census_year"].astype("int64").astype("str")).where(
        births["method"] == "projection", ""
    )
    rows = as_parents(
        stacked([births.assign(subject=births["method"] + base, words=births["method"] + " births"), census])
    )
    rows = rows.assign(reference=rows["parent_value"], whose="the parent's", coverage_pct=float("nan"))
    incomplete = rows[rows["reference"].isna() & rows["lacking"].notna()]
    return stacked(
        [
            _judged(rows, "source_sum", inputs),
            reported(
                incomplete.assign(value=incomplete["total"]),
                "source_sum",
                "missing",
                "The areas' {words} lack {lacking}, and the parent has no figure of its own. Add either.",
            ),
        ]
    )


def _judged(rows: pd.DataFrame, check_name: str, inputs: PopulationInputs, missing: str = "") -> pd.DataFrame:
    settings = inputs.settings
    difference = rows["total"] - rows["reference"]
    rows = rows.assign(
        value=rows["total"],
        statistic=difference,
        cause=cause_of(
            rows,
            "areas_lower",
            area_lacking=rows["lacking"].notna() & (difference < 0),
            rounding=difference.abs() <= rows["count"] / 2,
            areas_higher=difference > 0,
        ),
        coverage_impact_pct=coverage_impact(
            rows["coverage_pct"].fillna(settings.assumed_coverage_pct), rows["reference"], rows["total"]
        ),
    )
    is_flagged = exceeds(difference.abs().round(6), settings.sum_tolerance)
    return judged(rows, check_name, is_flagged, MESSAGES, settings.sum_tolerance, missing)
