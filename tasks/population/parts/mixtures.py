"""A census of which a later file has replaced only some areas, as a final one that lacks a few districts does."""

from collections.abc import Mapping

import pandas as pd

from ...common.frames import stacked
from ..findings import reported
from ..rows import AREA, AREA_YEAR
from .areas import AreaParts

_EDITION = ["country", "year", "area_level", "sequence"]


def kept_counts(census: pd.DataFrame, areas: AreaParts, file_names: Mapping[int, str]) -> pd.DataFrame:
    """The areas whose population is still that of a `file`, of whose `listed` areas some have been `replaced`.

    An area `is_left_behind` where most have been: fewer are corrections, which cast no doubt on the rest.
    """
    totals = census[(census["sex"] == "all") & (census["age_group"] == "all")].dropna(subset="population")
    if totals.empty or totals["sequence"].nunique() == 1:
        return pd.DataFrame()
    totals = areas.hierarchy.placed(totals[[*AREA_YEAR, "population", "sequence"]])
    rows = totals.rename(columns={"sequence": "in_force"}).merge(areas.named.drop_duplicates(), on=AREA)
    later = rows[rows["in_force"] > rows["sequence"]].groupby(_EDITION, as_index=False)
    later = later.agg(replaced=("in_force", "size"), later_files=("in_force", set))
    rows = rows[rows["in_force"] == rows["sequence"]].merge(later, on=_EDITION)
    if rows.empty:
        return pd.DataFrame()

    def file_name(sequence: int) -> str:
        return file_names.get(sequence, f"#{sequence}")

    kept = rows.groupby(_EDITION)["in_force"].transform("size")
    return rows.assign(
        name=areas.hierarchy.names(rows),
        file=rows["sequence"].map(file_name),
        later_files=pd.Series([[*map(file_name, sorted(each))] for each in rows["later_files"]], rows.index),
        listed=kept + rows["replaced"],
        is_left_behind=rows["replaced"] > kept,
    )


def mixture_findings(kept: pd.DataFrame) -> pd.DataFrame:
    """One for the nation at each level, about the earliest file, and one for each area that is left behind."""
    if kept.empty:
        return kept
    facts = {name: (name, "first") for name in ("file", "later_files", "replaced", "listed")}
    nations = kept.groupby(_EDITION, as_index=False).agg(
        names=("name", sorted), value=("population", "sum"), **facts
    )
    nations = nations.drop_duplicates(_EDITION[:-1]).rename(columns={"area_level": "level"})
    nations = nations.assign(area_id=nations["country"], subject="level_" + nations["level"].astype("str"))
    areas = kept[kept["is_left_behind"]].rename(columns={"population": "value"}).assign(subject="population")
    return stacked(
        [
            reported(nations, "census_mixed", "flag", "census_mixed.some_kept"),
            reported(areas, "census_mixed", "flag", ("census_mixed.kept", "census_mixed.remedy")),
        ]
    )
