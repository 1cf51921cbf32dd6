"""Step 3 of the checklist for improving accuracy: surviving infants (chapter 16)."""

import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, national, positive, stacked
from ...common.wording.sentences import sentence, sentences
from .. import formulas
from ..hierarchy import as_parents
from ..inputs import PopulationInputs
from ..mortality import infant_mortality
from ..reasons import only, without
from ..rows import AREA_YEAR, FAMILY_YEAR
from .bases import Bases
from .choice import PRECEDENCE
from .proration import NOT_IN_PARENT, adds_up_to, shared_out

KEY = [*AREA_YEAR, "method"]
_WHEN = ["country", "year"]


def surviving_infants(
    births: pd.DataFrame, programme_infants: pd.DataFrame, bases: Bases, inputs: PopulationInputs
) -> pd.DataFrame:
    """A row for each row of births that has an IMR, and the programme's own figures beside them.

    Where the nation's preferred births are the programme's, or no IMR is known, its own surviving infants
    are preferred, and are shared out as births are. Areas without births share their parent's infants by the
    programme's targets for infants.
    """
    derived = _from_births(births, inputs)
    nation = _programmes_own(programme_infants, births, derived, inputs)
    led = nation[nation["is_preferred"]]
    on_their_own = births[births["is_preferred"] & ~births["is_in_parent"] & (births["area_level"] > 0)]
    following = _areas_under(on_their_own[is_among(on_their_own, bases.own, KEY)], births)
    settled = derived[
        derived["is_preferred"] & ~is_among(derived, led, _WHEN) & ~is_among(derived, following, AREA_YEAR)
    ]
    shares = bases.shares
    fills_gap = (shares["basis"] == "reported") & ~is_among(shares, settled, FAMILY_YEAR)
    shares = shares[is_among(shares, led, _WHEN) | is_among(shares, following, FAMILY_YEAR) | fills_gap]
    settled = settled[(settled["method"] != "reported") | settled["is_in_parent"]]
    direct = shared_out(nation, Bases(bases.own, shares, bases.faults), inputs, settled)
    is_led = is_among(direct, led, _WHEN) | is_among(direct, on_their_own, KEY)
    is_led |= is_among(direct, following, AREA_YEAR)

    # The programme's births less deaths are not the programme's surviving infants: they only fill a gap.
    is_programmes = (derived["method"] == "reported") | is_among(derived, nation, ["country", "method"])
    is_share = (derived["method"] == "reported") & derived["is_in_parent"] & ~is_among(derived, led, _WHEN)
    derived = derived.assign(method=derived["method"].mask(is_share, "prorated_reported"))
    derived = derived[derived["is_preferred"] | ~is_programmes]
    derived = derived[~is_among(derived, direct[direct["method"] == "reported"], KEY)]

    rows = stacked([direct[is_led].assign(order=0), derived.assign(order=1), direct[~is_led].assign(order=2)])
    rows = rows.drop_duplicates(KEY)
    best = first_of_each(
        rows.assign(is_passed=~rows["is_preferred"]), AREA_YEAR, ["is_passed", "order", *PRECEDENCE]
    )
    return _settled(rows, pd.Series(rows.index.isin(best.index), index=rows.index))


def _areas_under(parents: pd.DataFrame, births: pd.DataFrame) -> pd.DataFrame:
    """The areas that make up these parents, at every level. They follow a parent that keeps its own target."""
    parts = births.loc[births["is_in_parent"], [*AREA_YEAR, "parent_area_id"]]
    levels = [parts.iloc[:0]]
    while len(parents := parts[is_among(as_parents(parts), parents, AREA_YEAR)]):
        levels.append(parents)
    return stacked(levels)


def _programmes_own(
    infants: pd.DataFrame, births: pd.DataFrame, derived: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """The nation's rows, preferred where births of the same method are, or where nothing else is known."""
    rows = infants[is_among(infants, births, _WHEN) | (infants["year"] <= inputs.last_year)]
    preferred = national(births[births["is_preferred"]])
    is_chosen = is_among(rows, preferred, KEY)
    has_other = is_among(rows, derived[derived["is_preferred"]], AREA_YEAR) | is_among(
        rows, rows[is_chosen], AREA_YEAR
    )
    stands_in = (rows["method"] == "reported") & ~has_other
    of_births = looked_up(rows, preferred, KEY, "reason")
    why = only(of_births, "guide_choice.by_settings") + only(of_births, "guide_choice.passed_over")
    why = why.mask(stands_in, sentence("guide_infants.no_births"))
    return rows.assign(
        is_preferred=is_chosen | stands_in,
        is_overridden=looked_up(rows, preferred, KEY, "is_overridden").eq(True),
        reason=rows["reason"] + why,
        from_year=rows["year"],
        area_level=0,
    )


def _settled(rows: pd.DataFrame, is_preferred: pd.Series) -> pd.DataFrame:
    """Rows of two origins may have met in one family, so what they say of their parent is checked anew."""
    parts = rows[is_preferred & rows["is_in_parent"]]
    is_in_parent = adds_up_to(parts, rows[is_preferred]).reindex(rows.index, fill_value=False)
    reason = without(rows["reason"], NOT_IN_PARENT)
    reason = reason.where(is_preferred, without(reason, "guide_choice.passed_over"))
    return rows.assign(
        is_preferred=is_preferred,
        is_overridden=rows["is_overridden"] & is_preferred,
        is_in_parent=is_in_parent,
        reason=reason.mask(
            is_preferred & ~is_in_parent & (rows["area_level"] > 0), reason + sentence(NOT_IN_PARENT)
        ),
    )


def _from_births(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Births x (1 - IMR). A parent's IMR is that of its areas together, so that it is their sum (16.3)."""
    rows = births.join(infant_mortality(births, inputs))
    for level in range(inputs.hierarchy.depth, 0, -1):
        parts = rows[(rows["area_level"] == level) & rows["is_in_parent"]]
        if parts.empty:
            continue
        parts = parts.assign(deaths=parts["value"] * parts["imr"], is_known=parts["imr"].notna())
        sums = parts.groupby(FAMILY_YEAR, as_index=False).agg(
            value=("value", "sum"), deaths=("deaths", "sum"), is_known=("is_known", "all")
        )
        sums = as_parents(sums.assign(imr=sums["deaths"] / positive(sums["value"]))[sums["is_known"]])
        pooled = looked_up(rows, sums, AREA_YEAR, "imr")
        differs = pooled.notna() & ~((pooled - rows["imr"]).abs() < 1e-9)
        rows["imr"] = rows["imr"].mask(differs, pooled)
        rows["imr_source"] = rows["imr_source"].mask(differs, sentence("guide_infants.by_areas"))

    # WPP's row stays WPP's own figure, unless it is the one that the areas must add up to.
    wpp = inputs.wpp_targets
    own_imr = looked_up(rows, wpp, AREA_YEAR, "imr").where((rows["method"] == "wpp") & ~rows["is_preferred"])
    rows = rows.assign(
        imr=own_imr.fillna(rows["imr"]),
        imr_source=rows["imr_source"].mask(own_imr.notna(), sentence("guide_infants.by_wpp")),
    )
    rows = rows.dropna(subset="imr")
    reason = sentences(rows, "guide_infants.from_births") + rows["reason"]
    return rows.assign(value=formulas.surviving_infants(rows["value"], rows["imr"]), reason=reason)
