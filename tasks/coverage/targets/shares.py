"""Each area's births by the evidence alone, and its share of its family."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from .evidence import GROUP_OF, SERVICES
from .pooling import pool
from .smoothing import steadied_projection, steadied_services
from .weighing import services_weight, spread_of_gaps


@dataclass(frozen=True)
class Witness:
    """Logarithms of births by several kinds of evidence together, their SD, and the weight of each kind."""

    log: pd.Series
    sd: pd.Series
    weights: pd.DataFrame

    @property
    def is_counted(self) -> pd.Series:
        """Whether it rests on more than the programme's and the HMIS's own figures, whose origin is unknown."""
        return self.weights.drop(columns=["hmis", "reported"], errors="ignore").sum(axis="columns") > 0


def find_shares(rows: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """For rows of years with routine data:

    own      births by the area's evidence alone
    share    its share of the family, whose level then plays no part

    And what `_weighed` tells of the share; the same with `own_` before it tells of `own`.
    """
    family = rows["family"]
    kinds = [kind for kind in GROUP_OF if kind in SERVICES or kind == "hmis" or rows[kind].notna().any()]
    is_wanted = (rows["has_routine"] | rows["has_census_share"]).groupby(family).transform("any")
    births = rows[kinds].where(is_wanted, axis=0).astype(float)
    births["hmis"] = steadied_projection(rows, births["hmis"], settings)
    services, population = (
        _witness(births[side], rows, settings) for side in (SERVICES, kinds[len(SERVICES) :])
    )
    steady = steadied_services(rows, services.log, settings)
    services = Witness(
        services.log + steady["move"], (services.sd**2 + steady["noise"] ** 2) ** 0.5, services.weights
    )
    own = _weighed(services, population, pd.Series(np.nan, rows.index), settings)

    # Services that are too low everywhere still tell shares, so their level in the family is taken off.
    gap = services.log - population.log
    level = gap.groupby(family).transform("median").fillna(0)
    levelled = Witness(services.log - level, services.sd, services.weights)
    relative = _weighed(levelled, population, spread_of_gaps(gap - level, rows, settings), settings)

    size = relative.pop("size")
    total = size.groupby(family).transform("sum")
    # Read alone, each side shares out the parent by its own sum.
    for side in ("by_services", "by_population"):
        relative[side] *= total / (size * relative[side].fillna(1)).groupby(family).transform("sum")
    totals = births.groupby(family).transform("sum")
    is_due = rows["is_territory"] | rows["has_figure"] | rows["has_routine"]
    own_size = own.pop("size")
    return pd.concat([own.add_prefix("own_"), relative], axis="columns").assign(
        own=own_size,
        share=size / total,
        family_total=totals.max(axis="columns"),
        family_kinds=(totals > 0).sum(axis="columns"),
        is_complete=~(is_due & size.isna()).groupby(family).transform("any"),
    )


def _witness(births: pd.DataFrame, rows: pd.DataFrame, settings: HmisSettings) -> Witness:
    """Kinds are brought to one level in each family first, so that an area may lack any of them."""
    logs, sds = births.transform(np.log), rows[[f"{kind}_sd" for kind in births.columns]].to_numpy(float)
    groups = [GROUP_OF[kind] for kind in births.columns]
    rule = (groups, settings.evidence_correlation, settings.huber_limit)
    first = pool(logs.to_numpy(), sds, *rule)
    levels = (logs - first.mean[:, None]).groupby(rows["family"]).transform("median")
    is_alone = ~rows["family"].duplicated(keep=False)
    found = pool((logs - levels.mask(is_alone, 0, axis=0)).to_numpy(), sds, *rule)
    weights = pd.DataFrame(found.weights, index=rows.index, columns=births.columns).fillna(0)
    return Witness(pd.Series(found.mean, rows.index), pd.Series(found.sd, rows.index), weights)


def _weighed(
    services: Witness, population: Witness, spread: pd.Series, settings: HmisSettings
) -> pd.DataFrame:
    """The `size` by both sides, their weights and errors, and what each alone gives as a multiple of it."""
    gap = services.log - population.log
    weight = services_weight(gap, population.sd, services.sd, spread, population.is_counted, settings)
    weight = weight.where(gap.notna(), services.log.notna().astype(float))
    log = (population.log + weight * gap).fillna(population.log).fillna(services.log)
    weights = pd.concat(
        [services.weights.mul(weight, axis=0), population.weights.mul(1 - weight, axis=0)], axis="columns"
    )
    return weights.add_prefix("weight_").assign(
        size=np.exp(log),
        services_weight=weight,
        service_error=services.sd,
        population_error=population.sd,
        by_services=np.exp(services.log - log),
        by_population=np.exp(population.log - log),
    )
