"""Live births as routine data imply them, the rates behind them, and checks of the HMIS's own population."""

import duckdb
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from ...areas.sums import sum_over_areas
from ...common.queries import Connection, create_lookup, fetch, keep, query
from ...population.wpp import newest_series
from .. import queries
from ..pregnancy_chain import LOSSES, chain_factors, described
from ..queries import prepare

# The services that nearly everyone gets once: the setting for their coverage, and the group that they reach.
SERVICES = {
    "anc1": ("anc1_survey", "pregnancies"),
    "dtp1": ("penta1_survey", "surviving_neonates"),
    "bcg": ("bcg_survey", "births"),
}


def choose_parameters(sql: Connection, settings: HmisSettings, wpp: pd.DataFrame) -> pd.DataFrame:
    """`hmis_parameters`: the settings, else the nearest survey, else `rates`, else an IMR, else the default."""
    prepare(sql, settings)
    imr = newest_series(wpp, "imr")[["country", "year", "value"]].dropna()
    types = {"country": "text", "year": "integer", "value": "number"}
    create_lookup(sql, "wpp_imr", types, list(imr.itertuples(index=False, name=None)))
    indicators = {parameter: code for code, (parameter, _) in SERVICES.items()} | {
        name: name for name in LOSSES
    }
    create_lookup(
        sql,
        "wanted",
        {
            "parameter": "text",
            "indicator": "text",
            "setting": "number",
            "is_set": "boolean",
            "is_loss": "boolean",
        },
        [
            (name, indicator, getattr(settings, name), name in settings.model_fields_set, name in LOSSES)
            for name, indicator in indicators.items()
        ]
        + [("imr", "imr", None, False, True)],
    )
    sql.execute(query(queries.__file__, "survey_figures"))
    sql.execute(query(__file__, "ancestors"))
    return fetch(sql, query(__file__, "parameters"))


def implied_births(sql: Connection, parameters: pd.DataFrame, wpp: pd.DataFrame) -> duckdb.DuckDBPyRelation:
    """`hmis_births`, from a connection on which `choose_parameters` has run."""
    keep(sql, "parameters", parameters.assign(words=described(parameters)))
    keep(sql, "chain_factors", chain_factors(parameters))
    series = [newest_series(wpp, name).assign(series=name) for name in ("population", "births", "cbr")]
    keep(sql, "wpp_series", pd.concat(series))
    rows = [(code, *rest) for code, rest in SERVICES.items()]
    create_lookup(sql, "services", dict.fromkeys(["indicator", "parameter", "target"], "text"), rows)
    sql.execute(query(__file__, "population"))
    sum_over_areas(
        sql, "population_sums", "from population_parts", ["measure"], due="from population_due", adds_all=True
    )
    sql.execute(query(__file__, "area_population"))
    return sql.sql(query(__file__, "births"))


def check_denominators(sql: Connection) -> duckdb.DuckDBPyRelation:
    """Rows of `checks`, from a connection on which `implied_births` has run."""
    return sql.sql(query(__file__, "checks"))
