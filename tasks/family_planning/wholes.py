"""Which areas make up the one above, and which stands where a total and its areas disagree.

The connection has WHOLE_INPUTS. The sums themselves are those of tasks/areas/sums.py.
"""

from collections.abc import Sequence
from typing import Any, Literal

import duckdb
import numpy as np
import pandas as pd

from ...schemas.frames import frame_from_arrow
from ...schemas.settings.family_planning import EmuSettings
from ...schemas.tables.core import AREAS
from ...schemas.tables.family_planning import FP_POPULATION, FP_SERVICES
from ...schemas.tables.hmis import HMIS_AREAS
from ...schemas.tables.hmis_inputs import HMIS_POPULATION
from ..areas.sums import sum_over_areas
from ..common.frames import is_among, looked_up, stacked

WHOLE_INPUTS = (AREAS, FP_POPULATION, FP_SERVICES, HMIS_AREAS, HMIS_POPULATION)
PLACE = ["country", "area_id"]
Origin = Literal["fp_population", "fp_services", "hmis"]


def due_areas(origin: Origin) -> str:
    """A query for the areas that a sum of this input must hold. Facilities are not among them.

    Without a hierarchy, areas of several divisions lie side by side under the nation. Another input's areas are
    then due only if it shares one with this.
    """
    return f"""
        with named as (
            select country, area_id, 'fp_population' as origin from fp_population
            union select country, area_id, 'fp_services' from fp_services
            union select country, area_id, 'hmis' from hmis_population
            union select country, area_id, 'hmis' from hmis_areas
        ),
        alike as (
            select distinct country, origin
            from named semi join (from named where origin = '{origin}') using (country, area_id)
            where area_id <> country
        )
        select country, area_id
        from areas
        left join hmis_areas using (country, area_id)
        where is_placed and is_territory is not false and (
            (country, area_id) in (select (country, area_id) from named semi join alike using (country, origin))
            or is_defined and ('{origin}' <> 'hmis' or country not in (select country from hmis_areas))
        )"""


def summed(
    sql: duckdb.DuckDBPyConnection, parts: pd.DataFrame, by: Sequence[str], **options: Any
) -> pd.DataFrame:
    """`sum_over_areas`, from a frame to a frame.

    `is_confirmed` is true where a file defines the areas below, and `is_sole` for a nation with one area that no
    file defines, which is hardly all of it.
    """
    sql.register("fp_parts", parts)
    sum_over_areas(sql, "fp_sums", "from fp_parts", by, **options)
    rows = sql.sql("""
        with families as (
            select country, parent_area_id as area_id, bool_and(is_defined) as is_confirmed,
                count(*) = 1 and not is_confirmed and parent_area_id = country as is_sole
            from areas where is_placed group by country, parent_area_id
        )
        select fp_sums.*, is_confirmed is true as is_confirmed, is_sole is true as is_sole,
            coalesce(len(parts_lacking), 0) = 0 as has_all_parts
        from fp_sums left join families using (country, area_id)""")
    return frame_from_arrow(rows.to_arrow_table()).sort_values([*PLACE, *by, "year"], ignore_index=True)


def is_short(ratio: pd.Series, is_confirmed: pd.Series, settings: EmuSettings) -> pd.Series:
    """Whether areas that hold this share of another source's total are only a part of it."""
    return ratio < 1 - np.where(is_confirmed, settings.largest_total_gap, settings.area_sum_tolerance)


def settled(
    sql: duckdb.DuckDBPyConnection,
    rows: pd.DataFrame,
    by: Sequence[str],
    origin: Origin,
    settings: EmuSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with each total replaced that a later file's areas contradict, and all disagreements.

    `rows` have `value` and `sequence`. A disagreement has `own_value`, `parts_value` and its `outcome`: parts_later,
    total_kept, or not_comparable where the areas may not be exactly the whole.
    """
    key = [*PLACE, "year", *by]
    found = [rows[key].iloc[:0].assign(own_value=0.0, parts_value=0.0, outcome="")]
    parents = sql.sql("""
        select distinct above.country, above.area_id, above.area_level
        from areas as above
        join areas as below on (below.country, below.parent_area_id) = (above.country, above.area_id)
    """).df()
    levels = looked_up(rows, parents, PLACE, "area_level")
    if levels.isna().all() or (rows["area_id"] == rows["country"]).all():
        return rows, found[0]
    for level in sorted(set(levels.dropna()), reverse=True):
        sums = summed(sql, rows[[*key, "value"]], by, due=due_areas(origin))
        sums = sums[is_among(sums, rows[levels == level], key)]
        ratio = sums["parts_value"] / sums["own_value"]
        differs = (ratio > 1 + settings.total_tolerance) | (ratio < 1 - settings.total_tolerance) & sums[
            "has_all_parts"
        ]
        sums, ratio = sums[differs], ratio[differs]
        if sums.empty:
            continue
        is_near = ~is_short(ratio, sums["is_confirmed"], settings) & (ratio <= 1 + settings.largest_total_gap)
        is_comparable = sums["has_all_parts"] & (sums["is_confirmed"] | is_near)
        sums = sums.assign(sequence=looked_up(sums, _latest_below(sql, rows, by), key, "sequence"))
        is_later = sums["sequence"] > looked_up(sums, rows, key, "sequence")
        sums["outcome"] = np.select(
            [~is_comparable, is_later], ["not_comparable", "parts_later"], "total_kept"
        )
        won = sums[is_comparable & is_later]
        rows = rows.assign(
            value=looked_up(rows, won, key, "parts_value").fillna(rows["value"]),
            sequence=looked_up(rows, won, key, "sequence").fillna(rows["sequence"]).astype(int),
        )
        found.append(sums[found[0].columns])
    return rows, stacked(found)


def _latest_below(sql: duckdb.DuckDBPyConnection, rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    key = [*PLACE, "year", *by]
    sums = summed(sql, rows[[*key, "sequence", "value"]], [*by, "sequence"])
    return sums.dropna(subset="parts_value").groupby(key, as_index=False)[["sequence"]].max()
