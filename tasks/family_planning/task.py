"""Family planning as steps of a refresh.

Each fit is a step of its own that reads only what it depends on, so it is repeated only when that changes.
"""

from collections.abc import Iterable, Set
from importlib import import_module

import pandas as pd

from ...schemas.declaration import Table
from ...schemas.settings.family_planning import FamilyPlanningSettings
from ...schemas.tables import family_planning as tables
from ...schemas.tables.core import AREAS, CHECKS
from ...schemas.tables.hmis_inputs import HMIS_REPORTING, HMIS_SERIES
from ...schemas.tables.surveys import SURVEY_ESTIMATES, SURVEYS
from ..common.frames import is_among, looked_up, national, stacked
from ..common.step import Results, Step, StepInputs
from .emu.area_counts import service_counts
from .emu.counts import SERIES, yearly_counts
from .emu.estimate import Assumptions, estimate_emu, given_emus
from .emu.routine import routine_counts, routine_services
from .findings import about_series, findings
from .indicators import convergence_findings, population_findings, summarise
from .model_inputs import ModelInputs, model_inputs
from .seeds import generator
from .surveys import as_published, ingested_surveys, surveys_of_country
from .variance_choice import choose_variance
from .women import WOMEN_INPUTS, women_of

SECTIONS = ("family_planning",)
ASSUMPTIONS = (tables.FP_HISTORY, tables.FP_SECTORS, tables.FP_SUPPLY_SHARES, tables.FP_SUPPLY_SDS, AREAS)
# In the order of the fields of ModelInputs.
MODEL_INPUTS = (tables.FPET_OBSERVATIONS, tables.FPET_PRIORS, tables.FPET_WOMEN, tables.FPET_EMU_CHANGES)


def import_model_if_likely(source_kinds: Set[str | None], settings: FamilyPlanningSettings) -> None:
    """For a caller that would otherwise wait. JAX takes seconds and 200 MB, so not where no fit can follow."""
    if settings.fit and source_kinds & {"dhs", "mics", "fp_surveys"}:
        import_module(".fpet.fit", __package__)


def model_inputs_of(inputs: StepInputs) -> dict[str, ModelInputs]:
    """By country, from a step's view of MODEL_INPUTS."""
    frames = [inputs.frame(table) for table in MODEL_INPUTS]
    countries = frames[0]["country"].unique()
    return {country: ModelInputs(*(_of(country, frame) for frame in frames)) for country in countries}


def _emu(inputs: StepInputs) -> Results:
    settings = inputs.settings.family_planning
    indicators, found = routine_services(inputs.sql, settings)
    services, given = inputs.frame(tables.FP_SERVICES), given_emus(inputs.frame(tables.FP_EMUS), settings)
    blank = services[services.groupby(SERIES)["value"].transform("count") == 0].drop_duplicates(SERIES)
    found = stacked([found, about_series(blank, "emu_blank.all", "missing")])
    if indicators.empty and services["value"].isna().all():
        return {tables.EMU: given, CHECKS: found}
    assumptions = Assumptions(*map(inputs.frame, ASSUMPTIONS))
    # The step that prepares the model publishes the findings on women.
    women, _ = women_of(inputs.sql, sorted({*indicators["country"], *services["country"]}), settings)
    routine, of_routine = routine_counts(inputs.sql, indicators, women, settings)
    counts, of_periods = yearly_counts(services[~is_among(services, blank, SERIES)], settings)
    counts, of_sums = service_counts(
        inputs.sql, counts, women, assumptions.supply_shares, assumptions.areas, settings
    )
    is_lesser = _is_lesser_sum(counts, routine)
    _, of_lesser = _first_source(routine, counts[is_lesser], "emu_source.hmis")
    counts, of_sources = _first_source(counts[~is_lesser], routine, "emu_source.services")
    found = stacked([found, of_periods, of_sums, of_routine, of_lesser, of_sources])
    key = [name for name in CHECKS.key_names if name != "period"]
    if counts["reported"].isna().all():
        return {tables.EMU: given, CHECKS: found.drop_duplicates(key)}
    emus = estimate_emu(counts, women[women["women"] == settings.women], assumptions, settings)
    emu, of_given = _first_source(given, emus.emu, "emu_source.given")
    checks = stacked([found, emus.checks, of_given])
    return {tables.EMU: emu, tables.EMU_METHODS: emus.methods, CHECKS: checks.drop_duplicates(key)}


def _is_lesser_sum(counts: pd.DataFrame, routine: pd.DataFrame) -> pd.Series:
    """A file of a few areas must not displace what the HMIS has for more of them."""
    if counts.empty or routine.empty:
        return pd.Series(False, index=counts.index)
    ours, theirs = (
        looked_up(counts, rows.groupby(SERIES, as_index=False)[["share"]].max(), SERIES, "share")
        for rows in (counts, routine)
    )
    return counts["is_sum"] & (ours < theirs)


def _first_source(first: pd.DataFrame, second: pd.DataFrame, code: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A series comes whole from one source, since a change of source would show as a change in use."""
    is_displaced = is_among(second, first, SERIES)
    displaced = second.loc[is_displaced, SERIES].drop_duplicates()
    return stacked([first, second[~is_displaced]]), about_series(displaced, code, "flag")


def _prepare(inputs: StepInputs) -> Results:
    settings = inputs.settings.family_planning
    database, emu, rounds = map(inputs.frame, (tables.FP_SURVEYS, tables.EMU, SURVEYS))
    with_counts = [
        country for (country,) in inputs.sql.sql("select distinct country from emu_methods").fetchall()
    ]
    with_own = {
        *database.loc[database["is_own"].astype(bool), "country"],
        *rounds["country"],
        *emu["country"],
    }
    worked_on = sorted({*inputs.named_countries, *with_counts, *with_own})
    others = database.loc[~database["country"].isin(worked_on), ["country"]].drop_duplicates()
    below = database.loc[database["area_id"] != database["country"], ["country"]].drop_duplicates()
    results: dict[Table, list[pd.DataFrame]] = {
        table: [] for table in (*MODEL_INPUTS, tables.FAMILY_PLANNING_SURVEYS)
    }
    results[CHECKS] = [
        findings(others, "fpet_country.not_named", "missing"),
        findings(below, "fpet_subnational_surveys.unused", "undefined"),
    ]
    estimates, priors = national(inputs.frame(SURVEY_ESTIMATES)), inputs.frame(tables.FP_PRIORS)
    ingested = ingested_surveys(estimates, rounds)
    in_union = estimates[(estimates["indicator"] == "in_union") & (estimates["subgroup"] == "all")]
    women, of_women = women_of(inputs.sql, worked_on, settings)
    women = national(women)
    is_needed = (of_women["area_id"] == of_women["country"]) | of_women["country"].isin(with_counts)
    results[CHECKS].append(of_women[is_needed])
    for country in worked_on:
        surveys = surveys_of_country(_of(country, national(database)), _of(country, ingested), settings)
        shares = _of(country, in_union).groupby("year")["estimate"].mean().dropna()
        own = (_of(country, priors), _of(country, women), shares, _of(country, national(emu)))
        prepared, found = model_inputs(surveys, *own, settings)
        results[tables.FAMILY_PLANNING_SURVEYS].append(as_published(surveys))
        for table, rows in [(CHECKS, pd.DataFrame(found)), *zip(MODEL_INPUTS, prepared or (), strict=False)]:
            results[table].append(rows.assign(country=country))
    return {table: stacked(frames) for table, frames in results.items() if frames}


def _fit_surveys(inputs: StepInputs) -> Results:
    observations, priors, women = map(inputs.frame, MODEL_INPUTS[:3])
    prepared = ModelInputs(observations, priors, women, observations.iloc[:0])
    settings = inputs.settings.family_planning
    if not settings.fit:
        return {CHECKS: findings(priors[["country"]].head(1), "fpet_fit.off", "undefined")}
    needed = range(int(observations["year"].max()), _horizon(prepared, inputs) + 1)
    return _fit(inputs, prepared, settings, "survey_only", population_findings(women, needed))


def _fit_surveys_and_emus(inputs: StepInputs) -> Results:
    settings, errors = inputs.settings.family_planning, inputs.frame(tables.FPET_EMU_ERRORS)
    if not settings.fit:
        return {}
    log_sds = settings.emu_log_sd | dict(zip(errors["data_type"], errors["log_sd"], strict=True))
    settings = settings.model_copy(
        update={"emu_log_sd": log_sds, "emu_log_sd_spread": errors["log_sd_spread"].max()}
    )
    return _fit(inputs, model_inputs_of(inputs)[inputs.countries[0]], settings, "survey_emu")


def _fit(
    inputs: StepInputs,
    prepared: ModelInputs,
    settings: FamilyPlanningSettings,
    model: str,
    found: Iterable[dict] = (),
) -> Results:
    from .fpet.fit import fit_fpet

    (country,) = inputs.countries
    data = prepared.with_emus() if model == "survey_emu" else prepared.survey_only()
    last_year = max(settings.last_year, _horizon(prepared, inputs))
    fit = fit_fpet(data, settings, generator(settings.seed, country, model), last_year)
    checks = pd.DataFrame([*found, *convergence_findings(fit, model, settings)])
    return {
        tables.FPET_ESTIMATES: summarise(fit, prepared, settings).assign(
            country=country, area_id=country, model=model
        ),
        CHECKS: checks.assign(country=country),
    }


def _horizon(prepared: ModelInputs, inputs: StepInputs) -> int:
    latest = max([inputs.current_year, *prepared.observations["year"], *prepared.emu_changes["year"]])
    return int(latest) + inputs.settings.family_planning.years_ahead


def _variance(inputs: StepInputs) -> Results:
    estimates, observations = inputs.frame(tables.FPET_ESTIMATES), inputs.frame(tables.FPET_OBSERVATIONS)
    mcpr = estimates[(estimates["indicator"] == "mcpr") & (estimates["model"] == "survey_only")]
    last_surveys = observations.groupby("country")["year"].max()
    rows, checks = choose_variance(inputs.frame(tables.FPET_EMU_CHANGES), mcpr, last_surveys, inputs.settings)
    return {tables.EMU_VARIANCE: rows, tables.FPET_EMU_ERRORS: rows[rows["is_preferred"]], CHECKS: checks}


def _publish(inputs: StepInputs) -> Results:
    """The model with EMUs is preferred, unless it alone has failed to converge."""
    query = """
        select *, row_number() over (
            partition by country, area_id, year, indicator, women
            order by status = 'not_converged', model = 'survey_only'
        ) = 1 as is_preferred
        from fpet_estimates"""
    return {tables.FAMILY_PLANNING: inputs.sql.sql(query)}


def _of(country: str, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["country"] == country]


STEPS = (
    Step(
        "emu",
        reads=tuple(
            dict.fromkeys(
                [tables.FP_SERVICES, tables.FP_EMUS, HMIS_SERIES, HMIS_REPORTING, *ASSUMPTIONS, *WOMEN_INPUTS]
            )
        ),
        writes=(tables.EMU, tables.EMU_METHODS, CHECKS),
        compute=_emu,
        sections=SECTIONS,
        needs_any=(tables.FP_SERVICES, tables.FP_EMUS, HMIS_SERIES),
    ),
    Step(
        "fpet_inputs",
        reads=(
            tables.FP_SURVEYS,
            tables.FP_PRIORS,
            tables.EMU,
            tables.EMU_METHODS,
            SURVEYS,
            SURVEY_ESTIMATES,
            *WOMEN_INPUTS,
        ),
        writes=(*MODEL_INPUTS, tables.FAMILY_PLANNING_SURVEYS, CHECKS),
        compute=_prepare,
        uses_named_countries=True,
        sections=SECTIONS,
        needs_any=(tables.FP_SURVEYS, SURVEYS, tables.EMU, tables.EMU_METHODS),
    ),
    Step(
        "fpet_survey_only",
        reads=MODEL_INPUTS[:3],
        writes=(tables.FPET_ESTIMATES, CHECKS),
        compute=_fit_surveys,
        sections=SECTIONS,
        needs_any=(tables.FPET_OBSERVATIONS,),
        one_country_at_a_time=True,
    ),
    Step(
        "emu_variance",
        reads=(tables.FPET_EMU_CHANGES, tables.FPET_OBSERVATIONS, tables.FPET_ESTIMATES),
        writes=(tables.EMU_VARIANCE, tables.FPET_EMU_ERRORS, CHECKS),
        compute=_variance,
        sections=SECTIONS,
        needs_any=(tables.FPET_EMU_CHANGES,),
        spans_countries=True,
    ),
    Step(
        "fpet_survey_emu",
        reads=(*MODEL_INPUTS, tables.FPET_EMU_ERRORS),
        writes=(tables.FPET_ESTIMATES, CHECKS),
        compute=_fit_surveys_and_emus,
        sections=SECTIONS,
        needs_any=(tables.FPET_EMU_ERRORS,),
        one_country_at_a_time=True,
    ),
    Step(
        "family_planning",
        reads=(tables.FPET_ESTIMATES,),
        writes=(tables.FAMILY_PLANNING,),
        compute=_publish,
        needs_any=(tables.FPET_ESTIMATES,),
    ),
)
