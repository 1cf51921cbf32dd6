"""The `csection` layout: a survey report's C-section and fertility rates by wealth quintile."""

import pandas as pd

from ....schemas.tables.surveys import CSECTION_RATES
from ..contract import SourceFile
from ..table import COUNTRY_FIELD, YEAR_FIELD, Field, Layout, Rows, plain_reader

_WORDS = {
    "poorest": ("lowest", "first", "le plus bas", "le plus pauvre", "plus pauvre", "très pauvre"),
    "poorer": ("second", "poor", "deuxième", "pauvre"),
    "middle": ("third", "moyen", "troisième"),
    "richer": ("fourth", "rich", "quatrième", "riche"),
    "richest": (
        "highest",
        "fifth",
        "wealthiest",
        "le plus élevé",
        "le plus riche",
        "plus riche",
        "très riche",
    ),
}
QUINTILE_NAMES = {
    name: (*words, *(f"{prefix}{number}" for prefix in ("", "q", "wq", "quintile ")))
    for number, (name, words) in enumerate(_WORDS.items(), 1)
}

LAYOUT = Layout(
    "csection",
    "One row per country, year and wealth quintile, with tfr, cbr or both.",
    (
        COUNTRY_FIELD,
        YEAR_FIELD,
        Field(
            "quintile",
            aliases=("wealth quintile", "wealth", "wq", "quintile de bien-être"),
            choices=QUINTILE_NAMES,
            description="1 to 5, or poorest to richest.",
            example="1",
        ),
        Field(
            "csection_rate_pct",
            "percent",
            aliases=("c-section rate", "caesarean rate", "taux de césarienne"),
            blank=True,
            description="Per cent of births by C-section.",
            example="1.4",
        ),
        Field("tfr", "number", required=False, description="Total fertility rate.", example="5"),
        Field("cbr", "number", required=False, description="Crude birth rate, per 1,000."),
        Field(
            "n",
            "integer",
            aliases=("csection_n", "number of births", "effectif"),
            required=False,
            description="Births that the C-section rate rests on; gives an interval.",
        ),
        Field(
            "csection_se_pct",
            "percent",
            aliases=("csection_rate_se_pct", "csection_rate_se", "csection_se"),
            required=False,
            description="Standard error of the C-section rate, in points; used in place of n.",
        ),
        Field("tfr_se", "number", required=False, description="Standard error of tfr."),
        Field("cbr_se", "number", required=False, description="Standard error of cbr."),
    ),
    one_of=(("tfr", "cbr"),),
)


def _note_small_rates(file: SourceFile, rows: Rows) -> pd.DataFrame:
    if rows.frame["csection_rate_pct"].max() < 1:
        file.note("Every C-section rate is under 1 per cent. If they are shares, multiply them by 100.")
    return rows.frame


CSECTION_READER = plain_reader(LAYOUT, CSECTION_RATES, finish=_note_small_rates)
