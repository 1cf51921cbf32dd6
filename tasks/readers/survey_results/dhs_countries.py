"""The country of an export's row."""

from dataclasses import replace

import pandas as pd

from ...common.countries import country_code
from ..contract import SourceFile
from ..surveys.dhs_countries import dhs_country
from ..table import Rows

# The survey of 1986 is listed as a country of its own.
_ONDO_STATE = ("OS", "Nigeria (Ondo State)")


def with_country(file: SourceFile, rows: Rows) -> Rows:
    """By `country_name`; else by `dhs_code`, whose letters are not always ISO's; else by --country."""
    given = rows.frame.reindex(columns=["country_name", "dhs_code"]).astype("str").fillna("")
    is_ondo = given.isin(_ONDO_STATE).any(axis=1)
    if is_ondo.any():
        file.note("Left out: the survey of Ondo State, which is not one of all Nigeria.")
    pairs = list(zip(given["country_name"], given["dhs_code"], strict=True))
    known = {
        (name, code): (country_code(name, file.settings) or dhs_country(code))
        if name or code
        else file.country
        for name, code in set(pairs)
    }
    countries = pd.Series([known[pair] for pair in pairs], given.index, dtype="str")
    is_unknown = countries.isna() & ~is_ondo
    for name in given["country_name"][is_unknown].unique():
        problem = f"{name!r} is not a known country" if name else "the country is not known"
        remedy = "Write its name or ISO3 code" + ("" if name else ", or give it with --country")
        rows.fault(file, is_unknown & (given["country_name"] == name), "country_name", problem, remedy)
    return replace(rows, frame=rows.frame.assign(country=countries)[~is_unknown & ~is_ondo])
