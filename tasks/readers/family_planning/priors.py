"""Each country's priors from FPET's global fit."""

from typing import get_args

import pandas as pd

from ....schemas.settings.family_planning import Parameter, Process
from ....schemas.tables.family_planning import FP_PRIORS
from ...common.countries import country_code
from ..contract import SourceFile
from ..table import COUNTRY_FIELD, Field, Layout, Rows, plain_reader
from .fields import MARITAL_GROUP

PRIORS = Layout(
    "fp_priors",
    "One row per country, marital group, process and parameter of FPET.",
    (
        COUNTRY_FIELD.but(required=False),
        Field("division_numeric_code", "integer", required=False, description="Or its UN M49 number."),
        MARITAL_GROUP,
        Field(
            "process",
            choices=dict.fromkeys(get_args(Process), ()),
            description="demand, satisfied or traditional.",
            example="demand",
        ),
        Field(
            "parameter",
            choices=dict.fromkeys(get_args(Parameter), ()),
            description="level, asymptote or rate1 to rate4.",
            example="level",
        ),
        Field("prior_mean", "number", description="Mean of its normal prior.", example="0.36"),
        Field("prior_sd", "number", description="Standard deviation of that prior.", example="0.27"),
    ),
    one_of=(("country", "division_numeric_code"),),
)


def _finish(file: SourceFile, rows: Rows) -> pd.DataFrame:
    """fpet2 numbers its countries, and has priors for the Channel Islands, which have no ISO3 code."""
    given = rows.frame.reindex(columns=["country", "division_numeric_code"])
    numbers = given["division_numeric_code"].astype("Int64").astype("str")
    countries = numbers.map(
        {number: country_code(number, file.settings) for number in numbers.dropna().unique()}
    )
    countries = countries.astype("str").where(numbers.notna(), given["country"].astype("str"))
    rows.fault(file, countries.isna() & numbers.isna(), "country", "country is empty", "Fill it in")
    if unknown := sorted(set(numbers[countries.isna()].dropna())):
        file.note(f"Left out, having no ISO3 code: division {', '.join(unknown)}.")
    return rows.frame.assign(country=countries)[countries.notna()]


READERS = (plain_reader(PRIORS, FP_PRIORS, finish=_finish),)
