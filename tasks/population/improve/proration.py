"""Step 2 of the checklist for improving accuracy: each parent's figure among its areas."""

import numpy as np
import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, nearest_in_time, stacked
from ...common.wording.sentences import said_where, sentence, sentences
from ..hierarchy import as_families
from ..inputs import PopulationInputs
from ..reasons import first_that_applies, wrapped
from ..rows import AREA_YEAR, FAMILY, FAMILY_YEAR
from .bases import Bases
from .best_ages import ages_in_words
from .choice import PRECEDENCE, Standing, as_estimates, comes_after, with_choice, with_passed_over
from .shares import BEST_AGES, FROM_BIRTHS, FROM_CENSUS

# Births or children of an earlier year give way to a census taken since, even to its total population.
_OUTDATED = {basis: f"outdated_{basis}" for basis in [*FROM_BIRTHS, "under5"]}
# The guide's order of choice. Ours stands in where the guide has nothing.
_ORDER = [*FROM_BIRTHS, *FROM_CENSUS, *_OUTDATED.values(), "reported", "incomplete_crvs", "bcg", BEST_AGES]
_STEP = {name: position for position, name in enumerate(_ORDER)}
# Each basis's step, the sentence that names it, and why it is passed over where there is nothing for it.
STEPS = {
    "crvs": ("2a", "guide_choice.step", "passed_over.no_crvs"),
    "projection": ("2b", "guide_choice.step", "passed_over.no_projection"),
    "under5": ("2c", "guide_choice.step_by_under5", "passed_over.no_under5"),
    "population": ("2c", "guide_choice.step_by_population", "passed_over.no_census"),
}
NOT_IN_PARENT = "guide_shares.not_in_parent"


def shared_out(
    nation: pd.DataFrame, bases: Bases, inputs: PopulationInputs, settled: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The nation's rows, and under them every area's by every basis. Preferred rows add up to their parent's.

    `is_in_parent` is true on the preferred rows that do. A parent's figure is the one in `settled`, if any.
    """
    own = inputs.hierarchy.placed(as_estimates(bases.own))
    own = own[(own["year"] <= inputs.last_year) | is_among(own, nation, ["country", "year"])]
    shares = inputs.hierarchy.placed(bases.shares)
    levels = [nation.assign(is_in_parent=False)]
    for level in range(1, inputs.hierarchy.depth + 1):
        own_here, shares_here = own[own["area_level"] == level], shares[shares["area_level"] == level]
        if own_here.empty and shares_here.empty:
            continue
        above = stacked(levels)
        above = above[above["area_level"] == level - 1]
        parents = above[above["is_preferred"]]
        if settled is not None:
            parents = stacked([settled[settled["area_level"] == level - 1], parents]).drop_duplicates(
                AREA_YEAR
            )
        is_ours = shares_here["basis"] == BEST_AGES
        rows = stacked(
            [
                _prorated(parents, shares_here[~is_ours], own_here, inputs),
                _prorated(_by_best_ages(parents, above), shares_here[is_ours], own_here, inputs),
                _reconciled(above[above["method"] == "reconciled"], shares_here, inputs),
                _bare(own_here),
            ]
        ).drop_duplicates([*AREA_YEAR, "method"])
        if len(rows):
            rows = _chosen(rows, parents, inputs).assign(area_level=level)
            levels.append(with_passed_over(rows, _passed_over(rows, bases, own_here, inputs)))
    return as_estimates(stacked(levels))


def _by_best_ages(parents: pd.DataFrame, above: pd.DataFrame) -> pd.DataFrame:
    """The parents, with their own figure by the best ages in place of one by the guide's use of a census."""
    parents, above = as_estimates(parents), as_estimates(above)
    by_census = parents[parents["basis"].isin(FROM_CENSUS) & ~parents["is_overridden"]]
    ours = above[(above["basis"] == BEST_AGES) & is_among(above, by_census, AREA_YEAR)]
    return stacked([ours, parents]).drop_duplicates(AREA_YEAR)


def _with_parents(shares: pd.DataFrame, parents: pd.DataFrame) -> pd.DataFrame:
    parents = as_families(parents)[[*FAMILY_YEAR, "value", "method"]]
    rows = shares.merge(
        parents.rename(columns={"value": "parent_value", "method": "parent_method"}), on=FAMILY_YEAR
    )
    return rows.assign(value=rows["share"] * rows["parent_value"])


def _prorated(
    parents: pd.DataFrame, shares: pd.DataFrame, own: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """Section 15.1. Own figures that already add up, to within rounding (15.3), keep their method's name."""
    rows = _with_parents(shares, parents)
    # Births or doses far under the parent's come from only some of its areas, or from low coverage (15.4).
    is_short = rows["total"] < inputs.settings.min_whole_share * rows["parent_value"]
    rows = rows[~(is_short & rows["is_whole"] & ~rows["basis"].isin([*FROM_CENSUS, BEST_AGES]))]
    if rows.empty:
        return rows.assign(method="", reason="")
    ages = wrapped(ages_in_words(rows["oldest_age"].dropna()), "guide_shares.in_census", "ages")
    rows = rows.assign(
        counted=ages.reindex(rows.index).fillna(wrapped(rows["basis"], "guide_shares.basis", "basis")),
        parent=inputs.hierarchy.names(rows.assign(area_id=rows["parent_area_id"])),
        parent_level=rows["area_level"] - 1,
    )
    reason = sentences(rows, "guide_shares.prorated") + _shortfall(rows, inputs) + rows["note"]
    reason += _earlier_count(rows, inputs)
    key = [*AREA_YEAR, "basis"]
    own = own[own["basis"] != ""]
    misses_by = (rows["value"] - looked_up(rows, own, key, "value")).abs()
    family = [rows[name] for name in [*FAMILY_YEAR, "basis"]]
    adds_up = misses_by.fillna(float("inf")).groupby(family).transform("sum") <= rows["count"] / 2

    census_year = rows["from_year"].where(
        rows["basis"].isin(FROM_CENSUS) & (rows["from_year"] <= rows["year"])
    )
    is_outdated = rows["from_year"] < census_year.groupby(family[:-1]).transform("max")
    step = rows["basis"].mask(is_outdated, rows["basis"].replace(_OUTDATED))
    return rows.assign(
        method=looked_up(rows, own, key, "method").where(adds_up, "prorated_" + rows["basis"]),
        reason=looked_up(rows, own, key, "reason").where(adds_up, reason),
        standing=np.where(rows["is_whole"].astype(bool), Standing.WHOLE, Standing.PARTIAL),
        step=step.map(_STEP),
    )


def _shortfall(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """Marks shares of the whole parent from a source that may hold only some of its areas."""
    areas = inputs.hierarchy.areas
    is_short = rows["total"] < inputs.settings.min_declared_share * rows["parent_value"]
    is_short &= rows["is_whole"].astype(bool) & rows["basis"].isin([*FROM_BIRTHS, "reported"])
    is_vouched_for = is_among(rows, areas[areas["is_declared"]], FAMILY)
    census = rows[["country"]].assign(year=rows["from_year"])
    counted, reference = (
        looked_up(census, inputs.short_censuses, ["country", "year"], name) for name in ("value", "reference")
    )
    is_of_short_census = rows["oldest_age"].notna() & counted.notna()
    return said_where(rows, is_short & ~is_vouched_for, "guide_shares.short_of_parent") + said_where(
        census.assign(counted=counted, reference=reference),
        is_of_short_census,
        "guide_shares.short_of_nation",
    )


def _earlier_count(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series | str:
    """Marks the share of an area that a later edition of its census leaves out."""
    if inputs.kept_counts.empty:
        return ""
    kept = inputs.kept_counts[inputs.kept_counts["is_left_behind"]]
    kept = kept.assign(said=sentences(kept, "census_mixed.kept"))
    said = looked_up(rows.assign(year=rows["from_year"]), kept, AREA_YEAR, "said")
    return said.where(rows["oldest_age"].notna()).astype("str").fillna("")


def _reconciled(parents: pd.DataFrame, shares: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Table 6.1: the programme's areas, scaled to the reconciled total."""
    rows = _with_parents(
        shares[(shares["basis"] == "reported") & (shares["from_year"] == shares["year"])], parents
    )
    if rows.empty:
        return rows.assign(method="", reason="")
    return rows.assign(
        method="reconciled",
        reason=sentences(rows, "guide_shares.reconciled") + _shortfall(rows, inputs),
        standing=Standing.ON_REQUEST,
        step=_STEP["reported"],
    )


def _bare(own: pd.DataFrame) -> pd.DataFrame:
    is_superseded = own["basis"] == ""
    return own.assign(
        standing=np.select(
            [own["fault"].notna(), is_superseded], [Standing.UNFIT, Standing.SUPERSEDED], Standing.BARE
        ),
        step=own["basis"].mask(is_superseded, "projection").map(_STEP).astype(float),
        from_year=own["year"],
    )


def _first_set(rows: pd.DataFrame) -> pd.DataFrame:
    """Each family's rows of the standing and step that come first in it."""
    return rows[is_among(rows, first_of_each(rows, FAMILY_YEAR, PRECEDENCE), [*FAMILY_YEAR, *PRECEDENCE])]


def _chosen(rows: pd.DataFrame, parents: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """A family's areas are preferred by one basis. One under a second name gets no second share."""
    rows = as_estimates(rows)
    is_share = rows["standing"].isin([Standing.WHOLE, Standing.PARTIAL])
    best = _first_set(rows[rows["standing"] == Standing.WHOLE])
    is_outside = is_among(rows, best, FAMILY_YEAR) & ~is_among(rows, best, AREA_YEAR)
    rows = with_choice(rows[~(is_share & is_outside)], inputs.settings.area_method)
    preferred = rows[rows["is_preferred"]]
    asked_for = preferred[preferred["is_overridden"]]
    in_set = pd.concat([asked_for, _first_set(preferred[~is_among(preferred, asked_for, FAMILY_YEAR)])])
    is_in_parent = pd.Series(False, index=rows.index)
    for areas in (in_set, preferred):
        is_in_parent |= adds_up_to(areas, parents).reindex(rows.index, fill_value=False)
    return rows.assign(
        is_in_parent=is_in_parent,
        reason=rows["reason"].mask(
            rows["is_preferred"] & ~is_in_parent, rows["reason"] + sentence(NOT_IN_PARENT)
        ),
    )


def _passed_over(rows: pd.DataFrame, bases: Bases, own: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """For each preferred row, the earlier steps of the checklist and why each gave nothing."""
    chosen = rows[rows["is_preferred"] & ~rows["is_overridden"]]
    families = chosen[[*FAMILY_YEAR, *PRECEDENCE]].drop_duplicates().reset_index(drop=True)
    text = pd.Series("", index=families.index, dtype="str")
    for basis, (step, code, nothing) in STEPS.items():
        later = families[comes_after(families, _STEP[basis]) & (families["step"] != _STEP[basis])]
        why = _why_not(later, basis, bases, own, rows[rows["basis"] == basis], inputs)
        text[later.index] += wrapped(why.fillna(sentence(nothing)), code, "why", step=step)
    return looked_up(chosen, families.assign(text=text), [*FAMILY_YEAR, *PRECEDENCE], "text")


def _why_not(
    families: pd.DataFrame,
    basis: str,
    bases: Bases,
    own: pd.DataFrame,
    made: pd.DataFrame,
    inputs: PopulationInputs,
) -> pd.Series:
    why = pd.Series(None, index=families.index, dtype="str")
    shares, faults, own = (rows[rows["basis"] == basis] for rows in (bases.shares, bases.faults, own))
    if families.empty or (shares.empty and faults.empty and own.empty):
        return why
    unfit = own.dropna(subset="fault").drop_duplicates(FAMILY_YEAR)
    counts = stacked(
        [
            shares[FAMILY].assign(year=shares["from_year"]),
            faults[[*FAMILY_YEAR, "lacking"]],
            unfit[[*FAMILY_YEAR, "fault"]],
        ]
    )
    last = nearest_in_time(families, counts.groupby(FAMILY_YEAR, as_index=False).first(), FAMILY)
    settings = inputs.settings
    limit = settings.max_census_age_years if basis in FROM_CENSUS else settings.max_extrapolation_years
    is_there = is_among(families, shares, FAMILY_YEAR)
    is_whole = is_among(families, made[made["standing"] == Standing.WHOLE], FAMILY_YEAR)
    reasons = {
        "passed_over.area_fault": last["fault"].notna(),
        "passed_over.lacks_areas": last["lacking"].notna(),
        "passed_over.part_of_parent": is_there & ~is_whole,
        "passed_over.lacks_this_area": is_there
        & ((families["standing"] != Standing.WHOLE) | last["from_year"].isna()),
        "passed_over.outdated": is_there,
        "passed_over.old_figures": families["year"] - last["from_year"] > limit,
        "passed_over.old_base": last["from_year"].notna(),
        "passed_over.too_early": is_among(families, counts, FAMILY),
    }
    return first_that_applies(last.assign(limit=limit, max_census_age=settings.max_census_age_years), reasons)


def adds_up_to(areas: pd.DataFrame, parents: pd.DataFrame) -> pd.Series:
    """For each area, whether its family's values sum to their parent's."""
    parent = looked_up(areas, as_families(parents), FAMILY_YEAR, "value")
    gap = areas.groupby(FAMILY_YEAR)["value"].transform("sum") - parent
    return gap.abs() <= 1e-9 * parent
