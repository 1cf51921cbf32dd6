"""Step 1 of the checklist for improving accuracy: national births."""

from dataclasses import dataclass

import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, national, nearest_in_time, stacked
from ...common.wording.sentences import sentence, sentences
from ..hierarchy import Summed, as_parents
from ..inputs import PopulationInputs
from ..reasons import first_that_applies, wrapped
from ..rows import AREA, AREA_YEAR
from ..wpp import wpp_name
from .abbreviated import from_abbreviated_projection
from .census_births import crude_birth_rates, from_census_cbr, from_survey_cbr
from .choice import PRECEDENCE, Standing, comes_after, with_choice, with_passed_over
from .given_births import GivenBirths, best_projection, within_census_limit
from .growth import future_births
from .plausibility import (
    implausible_bases,
    plausibility_checks,
    skipped_growth,
    with_faults,
    with_provisional_doubt,
    with_skips,
)
from .retrospective import at_one_level, reconciled_totals

# Each method's step, and why it is passed over in a country that has nothing for it.
STEPS = {
    "crvs": ("1a", "passed_over.no_crvs"),
    "projection": ("1b", "passed_over.no_projection"),
    "census": ("1c", "passed_over.no_census_births"),
    "survey_cbr": ("1d", "passed_over.no_survey_cbr"),
    "abbreviated_projection": ("1e", "passed_over.no_women"),
    "wpp": ("1f", "passed_over.no_wpp"),
}
# The guide's order, then what stands in when it gives nothing. Two steps are no methods: a projection that
# section 17.1 has spliced, and steps 1c to 1e on a census that is not the latest.
_ORDER = [
    *("crvs", "spliced_projection", "projection", "census", "survey_cbr", "abbreviated_projection"),
    *("earlier_census", "wpp", "reported", "reconciled", "retrospective", "retrospective_reported"),
]
_STEP = {name: position for position, name in enumerate(_ORDER)}
_ON_REQUEST = ["reconciled", "retrospective", "retrospective_reported"]
FROM_ONE_CENSUS = ["census", "survey_cbr", "abbreviated_projection"]


@dataclass(frozen=True)
class NationalBirths:
    """`rows` has every method's births; `programme_infants` the programme's own surviving infants."""

    rows: pd.DataFrame
    future: pd.DataFrame
    programme_infants: pd.DataFrame
    checks: pd.DataFrame


def national_births(given: GivenBirths, reported: Summed, inputs: PopulationInputs) -> NationalBirths:
    abbreviated = from_abbreviated_projection(inputs)
    bases = _bases(given, abbreviated, inputs)
    implausible = implausible_bases(bases, reported.rows, inputs)
    bases = with_faults(bases, implausible)
    usable = within_census_limit(bases[bases["fault"].isna()], inputs)
    future = future_births(usable, national(given.projections), abbreviated, inputs)
    carried = future[future["is_used"]]
    carried = carried.assign(
        reason=carried["reason"].astype("str") + sentences(carried, "guide_births.carried")
    )
    faulty = bases[bases["fault"].notna()].dropna(subset="value")
    skipped = skipped_growth(future)
    carried = with_skips(carried, implausible, skipped)
    carried = with_provisional_doubt(carried, implausible, inputs.settings.intervals.z)
    rows = stacked([usable, carried, faulty])
    rows = rows.drop_duplicates([*AREA_YEAR, "method"])
    rows = _at_steps(rows, rows["method"].mask(_is_on_earlier_census(rows), "earlier_census"))

    spliced = within_census_limit(national(given.spliced), inputs)
    # A splice would spread a projection's fault over other years.
    spliced = spliced[~is_among(spliced, implausible[implausible["method"] == "projection"], AREA)]
    is_best = is_among(spliced, best_projection(given), [*AREA_YEAR, "method"])
    spliced = _at_steps(spliced, spliced["method"].mask(is_best, "spliced_projection"))
    programme = _from_programme(reported, spliced, inputs)
    is_births = programme["target"] == "births"
    rows = stacked([rows, spliced, programme[is_births].drop(columns="target")])
    rows = stacked([rows, _reconciled(rows, reported, inputs)])

    rows = with_choice(rows[_in_range(rows, inputs)], inputs.settings.national_method)
    rows = with_passed_over(rows, _passed_over(rows, bases, inputs))
    rows = rows.assign(from_year=rows["from_year"].fillna(rows["year"]), area_level=0)
    future = future.assign(base_year=future["from_year"])
    checks = plausibility_checks(stacked([implausible, given.implausible]), skipped, inputs)
    return NationalBirths(rows, future, programme[~is_births], checks)


def _bases(given: GivenBirths, abbreviated: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Each method's figures before any is carried forward."""
    censuses, rates = inputs.national_censuses, crude_birth_rates(inputs)
    wpp = inputs.wpp_targets.dropna(subset="births")
    bases = stacked(
        [
            national(given.registered),
            national(given.projected),
            national(given.counted),
            from_census_cbr(censuses, rates),
            from_survey_cbr(censuses, rates, inputs.settings.max_survey_distance_years, inputs.settings),
            abbreviated.drop(columns="growth"),
            wpp[AREA_YEAR].assign(
                method="wpp",
                value=wpp["births"],
                revision=wpp["births_revision"].replace(0, inputs.current_year),
                reason=wrapped(wpp_name(wpp["births_revision"]), "guide_births.wpp", "wpp"),
            ),
        ]
    )
    bases = bases.astype({"fault": "str", "census_year": float, "value": float})
    return bases.drop_duplicates([*AREA_YEAR, "method"])


def _at_steps(rows: pd.DataFrame, steps: pd.Series) -> pd.DataFrame:
    standing = pd.Series(Standing.WHOLE, index=rows.index).mask(steps.isin(_ON_REQUEST), Standing.ON_REQUEST)
    if "fault" in rows:
        standing = standing.mask(rows["fault"].notna(), Standing.UNFIT)
    return rows.assign(standing=standing, step=steps.map(_STEP).astype(float))


def _is_on_earlier_census(rows: pd.DataFrame) -> pd.Series:
    """Steps 1c to 1e all start from a census, and any of them on the latest comes before an older one."""
    census_year = rows["census_year"].where(rows["method"].isin(FROM_ONE_CENSUS))
    return census_year < census_year.groupby([rows["country"], rows["year"]]).transform("max")


def _from_programme(reported: Summed, spliced: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    own = national(reported.rows)
    adjusted = at_one_level(own, inputs.settings)
    adjusted["method"] = adjusted["method"].mask(
        adjusted["country"].isin(spliced["country"]), "retrospective_reported"
    )
    rows = stacked([described_targets(own), adjusted])
    return _at_steps(rows, rows["method"])


def described_targets(reported: pd.DataFrame) -> pd.DataFrame:
    reason = sentences(reported, "guide_births.programme")
    is_sum = reported["is_sum"] | reported["is_superseded"].eq(True)
    reason = reason.mask(is_sum, sentence("guide_births.programme_summed"))
    return reported[[*AREA_YEAR, "target", "value"]].assign(method="reported", reason=reason)


def _reconciled(rows: pd.DataFrame, reported: Summed, inputs: PopulationInputs) -> pd.DataFrame:
    """Against the checklist's own figure, or else a national target that is not the areas' sum."""
    families = reported.families
    sums = national(as_parents(families[families["is_complete"] & (families["target"] == "births")]))
    sums = sums[is_among(sums, rows[rows["method"] == "reported"], AREA_YEAR)]
    others = first_of_each(
        rows[is_among(rows, sums, AREA_YEAR) & (rows["standing"] == Standing.WHOLE)], AREA_YEAR, PRECEDENCE
    )
    total = looked_up(others, sums, AREA_YEAR, "total")
    is_same = (others["method"] == "reported") & (others["value"] == total)
    # Targets far under the nation's births are those of some of its areas, and no second count of it.
    is_part = total < inputs.settings.min_whole_share * others["value"]
    return reconciled_totals(sums, others[~is_same & ~is_part]).assign(
        standing=Standing.ON_REQUEST, step=_STEP["reconciled"]
    )


def _in_range(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """From `first_year`, or the country's own data if they start earlier, through next year."""
    own = stacked(
        [inputs.programme[AREA_YEAR], inputs.births[AREA_YEAR], inputs.census[AREA_YEAR].drop_duplicates()]
    )
    first = rows["country"].map(own.groupby("country")["year"].min()).astype(float)
    last = rows["country"].map(inputs.programme.groupby("country")["year"].max()).astype(float)
    is_late = (rows["year"] > inputs.last_year) & ~(rows["year"] <= last)
    return ((rows["year"] >= inputs.settings.first_year) | (rows["year"] >= first)) & ~is_late


def _passed_over(rows: pd.DataFrame, bases: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """For each preferred row, the earlier steps of the checklist and why each gave nothing."""
    chosen = rows[rows["is_preferred"] & ~rows["is_overridden"]]
    text = pd.Series("", index=chosen.index, dtype="str")
    for method, (step, nothing) in STEPS.items():
        later = chosen[comes_after(chosen, _STEP[method])]
        own = bases.loc[bases["method"] == method, [*AREA_YEAR, "census_year", "fault"]]
        why = _why_not(
            later[later["country"].isin(own["country"])], own, rows[rows["method"] == method], inputs
        )
        why = why.reindex(later.index).fillna(sentence(nothing))
        text[later.index] += wrapped(why, "guide_choice.step", "why", step=step)
    return text


def _why_not(
    rows: pd.DataFrame, bases: pd.DataFrame, made: pd.DataFrame, inputs: PopulationInputs
) -> pd.Series:
    if rows.empty:
        return pd.Series(dtype="str")
    settings = inputs.settings
    last = nearest_in_time(rows, bases, AREA).assign(
        first=nearest_in_time(rows, bases, AREA, "forward")["from_year"],
        max_census_age=settings.max_census_age_years,
        limit=settings.max_extrapolation_years,
    )
    reasons = {
        "passed_over.begins_later": last["from_year"].isna(),
        "passed_over.fault": last["fault"].notna(),
        "passed_over.old_census": rows["year"] - last["census_year"] > settings.max_census_age_years,
        "passed_over.carried_too_far": rows["year"] - last["from_year"] > settings.max_extrapolation_years,
        "passed_over.later_census": is_among(rows, made, AREA_YEAR),
        "passed_over.no_growth": last["from_year"].notna(),
    }
    return first_that_applies(last, reasons)
