"""Which denominator is preferred: the one place that says so. See docs/methods/preferred-targets.md.

The guide's checklist, in tasks/population, only proposes. Every rule that departs from it is here.
"""

import pandas as pd

COMBINED = "combined"
BEST_AGES = "prorated_best_ages"
BY_BCG = "prorated_bcg"

# Where the preferred denominator cannot measure an indicator, the first of these that can is preferred.
FALLBACK_ORDER = [
    *(COMBINED, "crvs", "projection", "census", "survey_cbr", "abbreviated_projection", "wpp", BEST_AGES),
    *("prorated_under5", "prorated_population", BY_BCG, "hmis", "dtp1", "anc1", "reported"),
]

# These follow counts of services, so they cannot measure the coverage of the service that they were made from.
MADE_FROM_SERVICES = (COMBINED, "anc1", "dtp1", BY_BCG, "relevelled_bcg")

# The guide's choices that rest on no births of the area's own. Better evidence takes their place.
REPLACEABLE = (
    *(BEST_AGES, "prorated_under5", "prorated_population", BY_BCG, "prorated_incomplete_crvs"),
    *("prorated_reported", "reported"),
)

# Where two sources meet in a series, the earlier in this list keeps its level and the other is moved to it.
_BY_TRUST = [
    *("crvs", "projection", "census", "survey_cbr", "abbreviated_projection", "wpp", COMBINED, "hmis"),
    *("best_ages", "under5", "population", "reported", "incomplete_crvs", "bcg"),
]


def replaceable_throughout(rows: pd.DataFrame) -> pd.Series:
    """A family keeps the guide's figures if any of its areas, or of the areas below them, has better ones."""
    is_weak = rows["guide_method"].isin(REPLACEABLE) | rows["guide_method"].isna()
    is_kept = ~is_weak | rows["is_overridden"] | (rows["area_level"] == 0)
    for level in range(rows["area_level"].max(), 1, -1):
        is_kept |= rows.index.isin(rows.loc[is_kept & (rows["area_level"] == level), "parent_row"])
    return ~is_kept.groupby(rows["family"]).transform("any")


def choose(level: pd.DataFrame, by_evidence: bool) -> pd.DataFrame:
    """Adds the `method` of each area's births, its `infants_method`, and whether the settings asked for it."""
    family, guides = level["family"], level["guide_method"]
    may_replace = level["is_replaceable"] & by_evidence
    is_asked = level["asked_births"].notna() & (level["asked_method"] != level["left_out"])
    # Shares of BCG doses are `combined` from one service, without its doubt about who was served.
    adds_evidence = (level["family_kinds"] > 1) | (guides == BY_BCG) | level["leaves_one_out"]
    is_combined = level["combined_births"].notna() & (
        (level["asked_method"] == COMBINED)
        | guides.isna()
        | (may_replace & level["is_scaled"] & adds_evidence)
    )
    lacks_ages = guides.str.startswith("prorated_") & level["ages_births"].isna()
    is_by_ages = may_replace & level["ages_births"].notna() & ~lacks_ages.groupby(family).transform("any")
    method = (
        guides.mask(is_by_ages, BEST_AGES).mask(is_combined, COMBINED).mask(is_asked, level["asked_method"])
    )

    departs = is_asked | (is_combined & level["combined_infants"].notna())
    departs |= (method == BEST_AGES) & level["ages_infants"].notna()
    infants_method = level["guide_infants_method"].mask(departs, method)
    return level.assign(
        method=method,
        infants_method=infants_method.fillna(method.where(level["chain_survival"].notna())),
        is_asked_for=(method == level["asked_method"]) | (level["is_overridden"] & (method == guides)),
    )


def sources(level: pd.DataFrame) -> pd.Series:
    """What each figure rests on. Scaling it to a parent, or splicing two projections, makes no new source."""
    source = level["method"].str.removeprefix("prorated_").replace("retrospective", "projection")
    return source.mask((source == COMBINED) & level["service_year"].isna(), "hmis")


def distrust(source: pd.Series, is_asked_for: pd.Series) -> pd.Series:
    """Each source's place in the order of trust. What the settings ask for comes first."""
    places = source.map({name: place for place, name in enumerate(_BY_TRUST)})
    return places.astype(float).fillna(len(_BY_TRUST)).mask(is_asked_for, -1)


def published_name(level: pd.DataFrame, method: pd.Series, ratio: pd.Series, by_evidence: bool) -> pd.Series:
    """The method under which a figure is published once it has been multiplied by `ratio`.

    The guide's choice stays as the guide gives it, so a changed figure needs a row of its own. A share that
    is ours, or that the settings ask for, is simply a share of the preferred figure above.
    """
    is_share = method.str.startswith("prorated_") & (level["bend"] == 1)
    keeps_name = is_share & ((method == BEST_AGES) | level["is_asked_for"] | (not by_evidence))
    is_changed = ((ratio - 1).abs() > 1e-9) & (method != COMBINED) & ~keeps_name
    return method.mask(is_changed, "relevelled").mask(is_changed & (method == BY_BCG), "relevelled_bcg")
