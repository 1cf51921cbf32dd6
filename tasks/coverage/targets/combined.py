"""`combined`, and each area's preferred figures, settled from the nation down so that areas add up."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from ....schemas.settings.population import PopulationSettings
from ...common.frames import looked_up, positive
from .families import KEY, in_families
from .limits import combined_sd, with_both_readings, with_doubt_of_bcg
from .preference import BEST_AGES, BY_BCG, COMBINED, choose, published_name, replaceable_throughout
from .relevelling import bends
from .shares import find_shares
from .unsized import with_typical_sizes

TARGETS = ("births", "infants")
_READINGS = ["by_services", "by_population"]
_FROM_PARENT = [
    *_READINGS,
    *("births", "infants", "second_year", "growth", "level_sd"),
    *("guide_births", "guide_infants", "ages_births", "ages_infants"),
]


def combine(
    evidence: pd.DataFrame, settings: HmisSettings, population: PopulationSettings | None = None
) -> pd.DataFrame:
    """From the rows of `gather_evidence`, one row per area, year and service `left_out`, with:

    combined_births, combined_infants, combined_sd   the combined denominator, and the SD of its logarithm
    low, high, doubt                                 its limits as multiples, and why they hold two readings
    is_scaled, scale                                 whether and by how much it was made to fit the parent
    method, infants_method                           the methods chosen
    births_ratio, infants_ratio                      what their figures need to fit the parent and their own series
    births, infants, second_year                     the preferred figures
    births_name, infants_name                        the methods under which those are published
    """
    population = population or PopulationSettings()
    by_evidence = population.preference == "evidence"
    rows = in_families(with_typical_sizes(evidence, settings))
    rows = rows.join(find_shares(rows[rows["is_routine_year"]], settings))
    rows = rows.assign(is_complete=rows["is_complete"].eq(True), is_replaceable=replaceable_throughout(rows))
    # One block for each type: pandas slows down on a frame of very many.
    rows = rows.copy()
    settled: list[pd.DataFrame] = []
    above = pd.DataFrame(columns=_FROM_PARENT, dtype=float)
    for _, level in rows.groupby("area_level"):
        parent = above[_FROM_PARENT].reindex(level["parent_row"]).set_axis(level.index)
        level = _with_figures(choose(_shared_out(level, parent, settings), by_evidence), parent)
        level = _fitted_to_parent(with_doubt_of_bcg(level), parent, by_evidence)
        above = _with_cohort(_relevelled(level, parent, population), parent)
        settled.append(above)
        above = above.assign(**{name: above[name].where(above["method"] == COMBINED) for name in _READINGS})
    return pd.concat(settled, ignore_index=True)


def _shared_out(level: pd.DataFrame, parent: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """A family that makes up its parent shares its figure. Any other keeps the level of its evidence."""
    is_scaled = level["is_complete"] & (level["family_total"] >= settings.whole_share * parent["births"])
    births = (level["share"] * parent["births"]).where(is_scaled, level["own"])
    infants = births * level["survival"]
    fitted = infants * parent["infants"] / infants.groupby(level["family"]).transform("sum")
    weighed = [name.removeprefix("own_") for name in level.columns if name.startswith("own_")]
    level = level.assign(
        **{name: level[name].where(is_scaled, level[f"own_{name}"]) for name in weighed},
        is_scaled=is_scaled,
        scale=parent["births"] / level["own"].groupby(level["family"]).transform("sum"),
        combined_births=births,
        combined_infants=fitted.where(is_scaled, infants),
    )
    # Each reading of an area is a share of the same reading of its parent.
    is_weighed, above = level["own"].notna(), parent[_READINGS].where(is_scaled | level["own"].isna(), axis=0)
    level[_READINGS] = (level[_READINGS] * above.fillna(1)).where(is_weighed, above, axis=0)
    shared_sd = parent["level_sd"].where(is_scaled, 0)
    return with_both_readings(
        level.assign(combined_sd=combined_sd(level, shared_sd, settings)), shared_sd, settings
    )


def _with_figures(level: pd.DataFrame, parent: pd.DataFrame) -> pd.DataFrame:
    """Adds what the chosen methods give, and the `level_sd` that the areas below will share."""

    def pick(
        method: pd.Series, guide: pd.Series, ages: pd.Series, combined: pd.Series, asked: pd.Series
    ) -> pd.Series:
        is_routine = level["asked_births"].notna() & (method == level["asked_method"])
        return (
            guide.mask(method == BEST_AGES, ages).mask(method == COMBINED, combined).mask(is_routine, asked)
        )

    method, survival = level["method"], level["chain_survival"]
    births = pick(
        method, level["guide_births"], level["ages_births"], level["combined_births"], level["asked_births"]
    )
    births = births.mask((method == BY_BCG) & (level["left_out"] == "bcg"))
    infants = pick(
        level["infants_method"],
        level["guide_infants"],
        level["ages_infants"],
        level["combined_infants"],
        level["asked_births"] * survival,
    )
    # A share of the nation is no less sure for having a region drawn between them.
    passed_on = parent["level_sd"].where(level["is_scaled"], level["combined_sd"])
    never = pd.Series(np.nan, level.index)
    return level.assign(
        given_births=births,
        given_infants=infants.fillna(births * survival),
        level_sd=pick(method, level["guide_sd"], level["ages_sd"], passed_on, level["asked_sd"]).fillna(0),
        base_year=pick(
            method, level["guide_base_year"], level["ages_base_year"], level["census_year"], never
        ),
    )


def _fitted_to_parent(level: pd.DataFrame, parent: pd.DataFrame, by_evidence: bool) -> pd.DataFrame:
    """What was a part of the parent's figure by the guide is the same part of its preferred figure."""
    is_whole_by_ages = None
    for target, method in zip(TARGETS, (level["method"], level["infants_method"]), strict=True):
        given, is_by_ages = level[f"given_{target}"], method == BEST_AGES
        total = given.groupby([level["family"], method]).transform("sum")
        whole = parent[f"ages_{target}"].where(is_by_ages).fillna(parent[f"guide_{target}"])
        is_whole = _are_equal(total, whole) | _are_equal(total, parent[f"guide_{target}"])
        if is_whole_by_ages is None:
            is_whole_by_ages = is_whole & is_by_ages
        # Where areas have their own IMR, only the guide's choice of infants was made to add up.
        is_whole |= is_whole_by_ages & is_by_ages
        is_free = by_evidence & ~level["is_asked_for"] & (method != COMBINED)
        follows = method.str.startswith("prorated_") | (is_whole & is_free)
        ratio = (parent[target] / positive(total.where(is_whole, whole))).where(follows).fillna(1)
        is_part = follows | ((method == COMBINED) & level["is_scaled"])
        level = level.assign(**{target: given * ratio, f"is_part_of_{target}": is_part})
    return level


def _are_equal(one: pd.Series, other: pd.Series) -> pd.Series:
    return (one - other).abs() <= 1e-6 * other


def _relevelled(level: pd.DataFrame, parent: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Infants are moved as their births are, and each variant as the figure from all the evidence."""
    by_evidence = settings.preference == "evidence"
    main = level[~level["leaves_one_out"]]
    moves = bends(main, parent["growth"], settings)
    moves = main[[*KEY[:-1], "method"]].join(moves)
    level = level.assign(
        **{name: looked_up(level, moves, [*KEY[:-1], "method"], name) for name in moves.columns[4:]}
    )
    level["bend"] = level["bend"].where(level["bend"].notna() & by_evidence, 1)
    for target, method in zip(TARGETS, (level["method"], level["infants_method"]), strict=True):
        value, alike = level[target], [level["family"], method]
        bent = value * level["bend"].where(method == level["method"], 1)
        to_same_sum = value.groupby(alike).transform("sum") / positive(bent.groupby(alike).transform("sum"))
        value = bent * to_same_sum.where(level[f"is_part_of_{target}"]).fillna(1)
        ratio = (value / positive(level[f"given_{target}"])).fillna(1)
        level = level.assign(
            **{
                target: value,
                f"{target}_ratio": ratio,
                f"{target}_name": published_name(level, method, ratio, by_evidence),
                f"combined_{target}": level[f"combined_{target}"].mask(method == COMBINED, value),
            }
        )
    return level


def _with_cohort(level: pd.DataFrame, parent: pd.DataFrame) -> pd.DataFrame:
    """Adds `second_year`, last year's infants. Where those are not known, this year's move as the parent's did."""
    before = level[list(TARGETS)].reindex(level["row_before"]).set_axis(level.index)
    alike = [level["family"], level["infants_method"]]
    of_parent = (parent["second_year"] / positive(parent["infants"])).fillna(1)
    cohort = before["infants"].fillna(level["infants"] * of_parent)
    is_whole = _are_equal(level["infants"].groupby(alike).transform("sum"), parent["infants"])
    to_parent = parent["second_year"] / positive(cohort.groupby(alike).transform("sum"))
    return level.assign(
        second_year=(cohort * to_parent.where(is_whole).fillna(1)).where(level["infants"].notna()),
        has_cohort=before["infants"].notna(),
        growth=level["births"] / positive(before["births"]),
        parent_growth=parent["growth"],
    )
