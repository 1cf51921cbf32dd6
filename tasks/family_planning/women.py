"""Numbers of women aged 15-49: the denominator of an EMU, and the weights of the marital groups."""

import duckdb
import numpy as np
import pandas as pd

from ...schemas.frames import frame_from_arrow
from ...schemas.settings.family_planning import EmuSettings
from ...schemas.tables.population_inputs import WPP
from ..common.frames import is_among, looked_up, national, nearest_in_time, stacked
from ..common.wording.sentences import said_where, sentence, sentences
from .findings import distinct, findings, united
from .wholes import PLACE, WHOLE_INPUTS, due_areas, is_short, settled, summed

WOMEN_INPUTS = (*WHOLE_INPUTS, WPP)
# In the order of choice. `areas` is the sum of fp_population for an area that has none of its own.
ORIGINS = ("fp_population", "hmis", "wpp", "areas")
_PLACE_AND_YEAR = [*PLACE, "year"]
_SERIES = [*PLACE, "women"]
_KEY = [*_SERIES, "year"]
_GROUPS = ["married", "unmarried", "all"]

_GIVEN = "select country, area_id, year, women, population as value, sequence from fp_population"
_ROUTINE = "select country, area_id, year, 'all' as women, women_15_49 as value from hmis_population"
_PROJECTED = """
    with ages as (
        select country, year, revision, value, try_cast(split_part(age_group, '-', 1) as integer) as youngest,
            try_cast(split_part(age_group, '-', -1) as integer) - youngest + 1 as width
        from wpp where series = 'population' and sex = 'female' and value is not null
    )
    select country, country as area_id, year, 'all' as women, sum(value order by youngest) as value
    from ages where youngest >= 15 and youngest + width <= 50
    group by country, year, revision, width having sum(width) = 35
    qualify rank() over (partition by country order by revision desc, width desc) = 1"""


def women_of(
    sql: duckdb.DuckDBPyConnection, countries: list[str], settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """country, area_id, year, women, origin and population, and findings, from a connection with WOMEN_INPUTS.

    A series comes whole from the first of ORIGINS that has it, since a change of source would show as a change in
    use. A sum that lacks areas is no figure, and a series with such years gives way to one without.
    """

    def read(query: str) -> pd.DataFrame:
        rows = sql.sql(
            f"from ({query}) where value is not null and list_contains($countries, country) order by all",
            params={"countries": countries or [""]},
        )
        return frame_from_arrow(rows.to_arrow_table())

    given, found = _given(sql, read(_GIVEN), settings)
    routine = read(_ROUTINE)
    routine = _with_sums(
        sql, routine, f"{due_areas('hmis')} union select country, area_id from fp_parts", True
    )
    projected = read(_PROJECTED).assign(origin="wpp", is_sum=False, is_whole=True)
    rows = _held_against_totals(stacked([given, routine.assign(origin="hmis"), projected]), settings)
    rows["rank"] = rows["origin"].map(ORIGINS.index).astype(int)
    has_gaps = ~rows.groupby([*_SERIES, "origin"])["is_whole"].transform("all") & (rows["rank"] > 0)
    whole = rows.assign(choice=rows["rank"] + len(ORIGINS) * has_gaps)[rows["is_whole"] & (rows["value"] > 0)]
    chosen = whole[whole["choice"] == whole.groupby(_SERIES)["choice"].transform("min")]
    women = chosen.rename(columns={"value": "population"})[[*_KEY, "origin", "population"]]
    return women.sort_values(_KEY, ignore_index=True), stacked([found, _of_parts(rows, chosen)])


def _given(
    sql: duckdb.DuckDBPyConnection, rows: pd.DataFrame, settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """fp_population, made to agree with itself, with its sums."""
    rows, of_groups = _with_groups_settled(rows, settings)
    rows, disputed = settled(sql, rows, ["women"], "fp_population", settings)
    if (disputed["outcome"] == "parts_later").any():
        rows, _ = _with_groups_settled(rows, settings)
    of_areas = [
        findings(
            each,
            f"fp_women_total.{outcome}",
            "flag",
            subject=each["women"],
            value=each["own_value"],
            reference=each["parts_value"],
        )
        for outcome, each in disputed.groupby("outcome")
    ]
    sums = _with_sums(sql, rows[[*_KEY, "value"]], due_areas("fp_population"), False)
    origin = np.where(is_among(sums, rows, _SERIES), "fp_population", "areas")
    return sums.assign(origin=origin), stacked([of_groups, *of_areas])


def _with_groups_settled(rows: pd.DataFrame, settings: EmuSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Any two of married, unmarried and all give the third. Where they disagree the later file wins, else the total."""
    counts, files = (
        rows.pivot(index=_PLACE_AND_YEAR, columns="women", values=name).reindex(columns=_GROUPS).astype(float)
        for name in ("value", "sequence")
    )
    groups, total = counts[_GROUPS[:2]], counts["all"]
    parts, has_both = groups.sum(axis=1, min_count=1), groups.notna().all(axis=1)
    differs = (parts > total * (1 + settings.total_tolerance)) | (
        parts < total * (1 - settings.total_tolerance)
    ) & has_both
    are_later = differs & (files[_GROUPS[:2]].max(axis=1) > files["all"])
    figures = pd.DataFrame({"parts": parts, "total": total, "are_later": are_later})[differs].reset_index()
    found = [
        findings(each, code, "flag", value=each["total"], reference=each["parts"])
        for code, each in (
            ("fp_women_groups.parts_later", figures[figures["are_later"]]),
            ("fp_women_groups.total_kept", figures[~figures["are_later"]]),
        )
    ]
    total = total.mask(are_later)
    # One group that exceeds the total cannot be scaled to it.
    groups = groups.mul((total / parts).where(has_both).where(differs & ~are_later, 1), axis=0)
    counts = pd.DataFrame(
        {
            "married": groups["married"].fillna(total - groups["unmarried"]),
            "unmarried": groups["unmarried"].fillna(total - groups["married"]),
            "all": total.fillna(groups.sum(axis=1, min_count=2)),
        }
    ).assign(sequence=files.max(axis=1))
    rows = counts.reset_index().melt([*_PLACE_AND_YEAR, "sequence"], var_name="women").dropna(subset="value")
    return rows.astype({"sequence": int}).reset_index(drop=True), stacked(found)


def _with_sums(sql: duckdb.DuckDBPyConnection, rows: pd.DataFrame, due: str, adds_all: bool) -> pd.DataFrame:
    if len(national(rows)) == len(rows):
        return rows.assign(is_sum=False, is_whole=True, is_confirmed=False, is_sole=False, lacking=None)
    sums = summed(sql, rows, ["women"], due=due, adds_all=adds_all).dropna(subset="value")
    return sums.assign(is_sum=sums["own_value"].isna())


def _held_against_totals(rows: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """Areas that no file names cannot be missed, but another source's `total` for the same area shows them."""
    rows = rows.astype({"is_sum": bool, "is_whole": bool})
    totals = rows.loc[~rows["is_sum"], [*_KEY, "value"]].drop_duplicates(_KEY)
    total = nearest_in_time(rows, totals, _SERIES, "nearest")["value"].astype(float)
    ratio = (rows["value"] / total).where(rows["is_sum"] & rows["is_whole"])
    # The median, so that two sources which drift apart do not cut a series in two.
    ratio = (
        ratio.groupby([rows[name] for name in [*_SERIES, "origin"]]).transform("median").where(ratio.notna())
    )
    falls_short = is_short(ratio, rows["is_confirmed"].eq(True), settings)
    is_sole = rows["is_sum"] & rows["is_whole"] & rows["is_sole"].eq(True) & ratio.isna()
    # Groups that no other source has are short where all women are.
    falls_short |= rows["is_sum"] & is_among(rows, rows[falls_short], [*_PLACE_AND_YEAR, "origin"])
    return rows.assign(total=total.where(falls_short), is_whole=rows["is_whole"] & ~falls_short & ~is_sole)


def _of_parts(rows: pd.DataFrame, chosen: pd.DataFrame) -> pd.DataFrame:
    """One finding for each area with a partial sum that would have been used had it been whole."""
    is_outranked = looked_up(rows, chosen, _SERIES, "rank") < rows["rank"]
    parts = rows[~rows["is_whole"] & ~is_outranked].sort_values(
        ["women", "rank", "year"], ascending=[True, True, False]
    )
    parts = parts.assign(used=looked_up(parts, chosen[chosen["is_whole"]], _KEY, "origin"))
    lists = parts.groupby(PLACE).agg(years=("year", distinct), lacking=("lacking", united))
    parts = parts.drop_duplicates(PLACE).drop(columns="lacking").join(lists, on=PLACE)
    has_names = parts["lacking"].map(len) > 0
    message = sentences(parts, "fp_women_sum.lacking").where(
        has_names, sentences(parts, "fp_women_sum.unconfirmed")
    )
    message += said_where(parts, parts["total"].notna(), "fp_women_sum.against")
    message += said_where(parts, parts["used"].notna(), "fp_women_sum.instead")
    message += sentence("fp_women_sum.remedy")
    return findings(
        parts, "fp_women_sum.remedy", "flag", message=message, value=parts["value"], reference=parts["total"]
    )
