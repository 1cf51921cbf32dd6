"""Countdown to 2030's chain from pregnancies to children in their second year."""

import pandas as pd

from ...schemas.settings.hmis import USUAL_TARGETS, HmisSettings
from ..common.queries import Connection, create_lookup
from ..common.wording.sentences import sentences

LOSSES = ("nmr", "pnmr", "sbr", "twin", "preg_loss")

# The rates that lie between live births and each target group.
RATES_BEHIND = {
    "pregnancies": ("sbr", "twin", "preg_loss"),
    "deliveries": ("sbr", "twin"),
    "total_births": ("sbr",),
    "births": (),
    "surviving_neonates": ("nmr",),
    "surviving_infants": ("nmr", "pnmr"),
    "surviving_second_year": ("nmr", "pnmr"),
}


def per_live_birth(rates: pd.DataFrame) -> pd.DataFrame:
    """The size of each target group for one live birth, from a column for each of `LOSSES`."""
    total_births = 1 / (1 - rates["sbr"])
    deliveries = total_births * (1 - rates["twin"] / 2)
    neonates = 1 - rates["nmr"]
    return pd.DataFrame(
        {
            "pregnancies": deliveries / (1 - rates["preg_loss"]),
            "deliveries": deliveries,
            "total_births": total_births,
            "births": 1.0,
            "surviving_neonates": neonates,
            "surviving_infants": neonates * (1 - rates["pnmr"]),
            "surviving_second_year": neonates * (1 - 2 * rates["pnmr"]),
        }
    )


def described(parameters: pd.DataFrame) -> pd.Series:
    """Rows of `hmis_parameters` as parts of a sentence, such as "nmr 0.025 (default)"."""
    return sentences(parameters, "hmis_parameter.from_survey").where(
        parameters["survey_id"].notna(), sentences(parameters, "hmis_parameter.from_elsewhere")
    )


def chain_factors(parameters: pd.DataFrame) -> pd.DataFrame:
    """For each country, year and `target`: its `factor` on live births, and its `rates` as `described`."""
    losses = parameters[parameters["parameter"].isin(LOSSES)].astype({"survey_id": "str"})
    losses = losses.assign(words=described(losses))
    values, words = (
        losses.pivot(index=["country", "year"], columns="parameter", values=name).reindex(columns=LOSSES)
        for name in ("value", "words")
    )
    factors = per_live_birth(values)
    parts = [
        pd.DataFrame({"factor": factors[target], "target": target}).assign(
            rates=["".join(row) for row in words[list(rates)].to_numpy()]
        )
        for target, rates in RATES_BEHIND.items()
    ]
    types = {"country": "str", "year": "int64", "target": "str", "factor": float, "rates": "str"}
    return pd.concat(parts).reset_index().astype(types)


def declare_indicator_targets(sql: Connection, settings: HmisSettings) -> None:
    """The table `indicator_targets`: the group that each indicator serves."""
    rows = list((USUAL_TARGETS | settings.targets).items())
    create_lookup(sql, "indicator_targets", {"indicator": "text", "target": "text"}, rows)
