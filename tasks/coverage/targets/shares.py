"""Each area's births by the evidence alone, and its share of its family: the areas under one parent."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from .evidence import GROUP_OF, SERVICES
from .pooling import Floats, Pooled, pool

ALL_EVIDENCE = "none"


def with_each_left_out(evidence: pd.DataFrame) -> pd.DataFrame:
    """The rows once with all their evidence, and once more without each service, which `left_out` names."""
    variants = [evidence.assign(**{service: np.nan}, left_out=service) for service in SERVICES]
    return pd.concat([evidence.assign(left_out=ALL_EVIDENCE), *variants], ignore_index=True)


def find_shares(rows: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """Adds `own` and `share` with their SDs, the `weight_` of each kind, and facts of the `family`."""
    kinds = [kind for kind in GROUP_OF if rows[kind].notna().any()] or SERVICES
    rows = rows.assign(has_routine=rows["routine_year"].notna())
    family = _families(rows)
    births = rows[kinds].where(rows["has_routine"].groupby(family).transform("any"), axis=0)
    logs, sds = np.log(births.to_numpy(float)), rows[[f"{kind}_sd" for kind in kinds]].to_numpy(float)

    def pooled(figures: Floats) -> Pooled:
        groups = [GROUP_OF[kind] for kind in kinds]
        return pool(figures, sds, groups, settings.evidence_correlation, settings.huber_limit)

    own = pooled(logs)
    # Evidence that is too high everywhere still tells shares, so its level in the family is taken off.
    levels = pd.DataFrame(logs - own.mean[:, None], index=rows.index).groupby(family).transform("median")
    relative = pooled(logs - levels.to_numpy())
    size = pd.Series(np.exp(relative.mean), index=rows.index)
    totals = births.groupby(family).transform("sum")
    is_due = rows["is_territory"] | rows["guide_method"].notna() | rows["has_routine"]
    return rows.assign(
        family=family,
        own=np.exp(own.mean),
        own_sd=own.sd * settings.interval_widening,
        share=size / size.groupby(family).transform("sum"),
        share_sd=relative.sd * settings.interval_widening,
        family_total=totals.max(axis="columns"),
        family_kinds=(totals > 0).sum(axis="columns"),
        is_complete=~(is_due & size.isna()).groupby(family).transform("any"),
        **{f"weight_{kind}": relative.weights[:, at] for at, kind in enumerate(kinds)},
        **{f"own_weight_{kind}": own.weights[:, at] for at, kind in enumerate(kinds)},
    )


def _families(rows: pd.DataFrame) -> pd.Series:
    """A number for each family, year and variant. An area that belongs in no sum is a family of its own.

    Where no area has both the guide's figures and routine data, the two are different ways of dividing the
    same ground, such as a census's provinces beside the HMIS's districts, and so two families.
    """
    keys = [rows["country"], rows["year"], rows["left_out"], rows["is_member"]]
    siblings = rows.groupby(
        [*keys, rows["parent_area_id"].where(rows["is_member"], rows["area_id"])]
    ).ngroup()
    has_guide = rows["guide_method"].notna()
    overlaps = (has_guide & rows["has_routine"]).groupby(siblings).transform("any")
    return 2 * siblings + (has_guide & ~overlaps & ~rows["is_territory"])
