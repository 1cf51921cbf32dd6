"""World Population Prospects, one revision to a series."""

import pandas as pd

from .formulas import surviving_infants


def newest_series(wpp: pd.DataFrame, series: str, revision: int | None = None) -> pd.DataFrame:
    """A series without ages, for both sexes: country, year, revision and value.

    Each revision rewrites the past, so a country's series comes whole from one: the newest that has it,
    or `revision` where that one has it. Figures spread from five-year periods are the last resort.
    """
    rows = wpp[(wpp["series"] == series) | (wpp["series"] == f"{series}_period")]
    rows = rows[(rows["sex"] == "all") & (rows["age_group"] == "all")]
    rows = of_one_revision(rows, revision)
    is_annual = rows["series"] == series
    rows = rows[is_annual | ~is_annual.groupby(rows["country"]).transform("any")]
    return rows[["country", "year", "revision", "value"]].reset_index(drop=True)


def of_one_revision(rows: pd.DataFrame, revision: int | None = None) -> pd.DataFrame:
    """Any selection of `wpp` rows, such as a series by age, cut to one revision for each country."""
    rows = rows.dropna(subset="value")
    rank = rows["revision"].mask(rows["revision"] == revision, 9999)
    return rows[rank == rank.groupby(rows["country"]).transform("max")].reset_index(drop=True)


def wpp_targets(wpp: pd.DataFrame, revision: int | None = None) -> pd.DataFrame:
    """Births, IMR and surviving infants by country and year, with `births_revision` and `imr_revision`.

    Surviving infants are births x (1 - IMR), as in the guide, and not WPP's own LBsurvivingAge1.
    """
    births, imr = (
        newest_series(wpp, name, revision).rename(columns={"value": name, "revision": f"{name}_revision"})
        for name in ("births", "imr")
    )
    key = ["country", "year"]
    years = pd.concat([births[key], imr[key]]).drop_duplicates()
    both = years.merge(births, on=key, how="left").merge(imr, on=key, how="left")
    return both.assign(surviving_infants=surviving_infants(both["births"], both["imr"]))


def other_revisions(wpp: pd.DataFrame, revision: int | None = None) -> pd.DataFrame:
    """Annual births in the revisions that `wpp_targets` does not use."""
    births = wpp[(wpp["series"] == "births") & (wpp["sex"] == "all") & (wpp["age_group"] == "all")]
    used = newest_series(wpp, "births", revision).drop_duplicates("country").set_index("country")["revision"]
    others = births[births["revision"] != births["country"].map(used)].dropna(subset="value")
    return others[["country", "year", "revision", "value"]].assign(area_id=others["country"])


def wpp_name(revision: pd.Series) -> pd.Series:
    """A file that does not say its revision has the revision 0."""
    return ("WPP " + revision.fillna(0).astype("int64").astype("str")).replace("WPP 0", "WPP")
