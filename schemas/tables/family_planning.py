"""Tables of family planning: service statistics, surveys, and the estimates made from them."""

from typing import get_args

from ..columns import COUNTRY, GIVEN_PLACE, INTERVAL, IS_PREFERRED, PLACE_AND_YEAR, SE, WITHDRAWAL, YEAR
from ..declaration import Column, Table, in_french
from ..rules import Falls, InInterval, InRange, OnePreferred, RestsOn, Unbroken
from ..settings.family_planning import DataType, MaritalGroup, MethodGroup, Parameter, Process, Sector

SECTORS: tuple[str, ...] = get_args(Sector)
SURVEY_SOURCES = ("dhs", "mics", "pma", "national", "other")
INDICATORS = {
    "mcpr": "share using a modern method",
    "traditional_use": "share using a traditional method",
    "any_use": "share using any method",
    "unmet_need_modern": "share with unmet need, or using a traditional method",
    "unmet_need_any": "share with unmet need",
    "demand": "mcpr + unmet_need_modern",
    "demand_satisfied": "mcpr / demand",
    "modern_users": "women using a modern method",
    "women_with_unmet_need": "women with unmet need for modern methods",
}


def _share(name: str, description: str) -> Column:
    return Column(name, "number", description, minimum=0, maximum=1)


def _amount(name: str, description: str) -> Column:
    return Column(name, "number", description, minimum=0)


WOMEN = Column(
    "women", "text", "Women aged 15-49: married (or in union), unmarried or all.",
    allowed=(*get_args(MaritalGroup), "all"),
)  # fmt: skip
MARITAL_GROUP = WOMEN.but(description="married (or in union) or unmarried.", allowed=get_args(MaritalGroup))
DATA_TYPE = Column(
    "data_type",
    "text",
    "The service statistic: clients or facilities (commodities given to them), visits or users.",
    allowed=get_args(DataType),
)
CONTRACEPTIVE = Column("method", "text", "The contraceptive method, a key of the setting `methods`.")
METHOD_GROUP = Column("method_group", "text", "A group of methods.", allowed=get_args(MethodGroup))
REPORTING_RATE = _amount("reporting_rate", "Share of the expected reports that came.")
SHARE_PRESENT = _share(
    "share_present", "How much of the year's count came: 1 where no area or month is lacking."
)
POPULATION = _amount("population", "Women aged 15-49.")
SUPPLY_PERIOD = Column("period", "text", "The year, or all.", default="all")
EMU_LEVEL = _amount("emu", "Estimated modern use: users per woman. Only its changes measure mCPR.")
CHANGE = Column("change", "number", "The EMU less that of the year before.")
CHANGE_SE = _amount("change_se", "Standard error of the change.")
SOURCE = Column("source", "text", "The survey's programme.", allowed=SURVEY_SOURCES)
START_DATE = YEAR.but(name="start_date", type="number", description="Start of fieldwork, as a decimal year.")
END_DATE = START_DATE.but(name="end_date", description="End of fieldwork, as a decimal year.")
IS_MISMATCHED = Column(
    "is_mismatched", "boolean", "True if the ages, place, group or methods are not FPET's."
)
IS_POSSIBLE_OUTLIER = Column("is_possible_outlier", "boolean", "True if the model may discount the survey.")
SURVEY = Column("survey", "text", "The survey's programme and the middle of its fieldwork (DHS 2022.3).")
MID_TIME = Column("mid_time", "number", "Middle of fieldwork, as a decimal year.")
ORIGIN = Column(
    "origin",
    "text",
    "services (fp_services), hmis, areas (the sum of the areas below), or given (ready-made).",
    allowed=("services", "hmis", "areas", "given"),
)
RECORD = Column(
    "record", "text", "The database's own name for the row, or the ingested survey's id.", default=""
)
MODEL = Column("model", "text", "survey_only, or survey_emu.", allowed=("survey_only", "survey_emu"))

FP_SERVICES = Table(
    "fp_services",
    "input",
    "One row per area, period, data type and contraceptive method.",
    key=(*GIVEN_PLACE, Column("period", "text", "2023, 2023-Q2 or 2023-04."), DATA_TYPE, CONTRACEPTIVE),
    values=(_amount("value", "Commodities, visits or users; null for a blank."), REPORTING_RATE),
)

FP_HISTORY = Table(
    "fp_history",
    "input",
    "One row per data type and long-acting method, for the users who began before the data do.",
    key=(COUNTRY, DATA_TYPE, CONTRACEPTIVE),
    values=(_amount("history", "Yearly acceptors before the first year, as a share of that year's."),),
)

FP_SECTORS = Table(
    "fp_sectors",
    "input",
    "One row per data type, with the sectors that report it.",
    key=(COUNTRY, DATA_TYPE),
    values=tuple(
        _share(name, f"1 if the {name} sector reports, 0 if not, 0.5 if partly.") for name in SECTORS
    ),
)

FP_SUPPLY_SHARES = Table(
    "fp_supply_shares",
    "input",
    "One row per area, year and group of methods, with where its users get it.",
    key=(*GIVEN_PLACE, SUPPLY_PERIOD, METHOD_GROUP),
    values=tuple(_share(name, f"Share supplied by the {name} sector.") for name in SECTORS),
)

FP_SUPPLY_SDS = Table(
    "fp_supply_sds",
    "input",
    "One row per area, year and group of methods, with the uncertainty of its supply shares.",
    key=(*GIVEN_PLACE, SUPPLY_PERIOD, METHOD_GROUP),
    values=(
        _amount("sd_logit_public", "SD of the logit of the public share."),
        _amount("sd_logit_private", "SD of the logit of the private medical part of the rest."),
    ),
)

FP_POPULATION = Table(
    "fp_population",
    "input",
    "One row per area, year and group of women.",
    key=(*GIVEN_PLACE, YEAR, WOMEN),
    values=(POPULATION,),
)

FP_EMUS = Table(
    "fp_emus",
    "input",
    "One row per area, year and data type of an EMU made elsewhere.",
    key=(
        *GIVEN_PLACE,
        YEAR,
        DATA_TYPE,
        WOMEN.but(
            description="married or all; empty if not said.", allowed=("married", "all", ""), default=""
        ),
    ),
    values=(EMU_LEVEL, SE, CHANGE_SE),
)

FP_SURVEYS = Table(
    "fp_surveys",
    "input",
    "One row per survey and marital group in a database such as Track20's.",
    key=(
        *GIVEN_PLACE,
        MARITAL_GROUP,
        SOURCE,
        START_DATE,
        END_DATE,
        Column("age_range", "text", "The ages that the figures stand for.", default="15-49"),
        RECORD,
    ),
    values=(
        _share("modern", "Share using a modern method."),
        _share("traditional", "Share using a traditional method."),
        _share("any_method", "Share using any method."),
        _share("unmet_need_any", "Share with unmet need for any method."),
        _share("unmet_need_modern", "Share with unmet need for a modern method."),
        _share("se_modern", "Standard error of modern use."),
        _share("se_traditional", "Standard error of traditional use."),
        _share("se_unmet_need", "Standard error of unmet need."),
        IS_MISMATCHED,
        IS_POSSIBLE_OUTLIER,
        Column("is_own", "boolean", "True if the file holds this country alone."),
    ),
)

_PRIOR_KEY = (
    COUNTRY,
    MARITAL_GROUP,
    Column("process", "text", "The latent series.", allowed=get_args(Process)),
    Column(
        "parameter", "text", "Its level in the reference year, or its shape.", allowed=get_args(Parameter)
    ),
)
_PRIOR = (
    Column("prior_mean", "number", "Mean of the normal prior.", required=True),
    Column("prior_sd", "number", "Its standard deviation.", required=True, minimum=1e-6),
)
FP_PRIORS = Table(
    "fp_priors", "input", "One row per country and parameter of FPET.", key=_PRIOR_KEY, values=_PRIOR
)

# The next five hold all that a fit depends on and nothing else, so that only a real change repeats it.
FPET_PRIORS = Table(
    "fpet_priors",
    "interim",
    "One row per parameter of a group that is fitted.",
    key=_PRIOR_KEY,
    values=_PRIOR,
)

FPET_OBSERVATIONS = Table(
    "fpet_observations",
    "interim",
    "One row per survey, marital group and outcome that the model sees.",
    key=(COUNTRY, MARITAL_GROUP, SURVEY, Column("kind", "text", "The share that is observed.")),
    values=(
        SOURCE,
        YEAR,
        MID_TIME,
        IS_MISMATCHED,
        IS_POSSIBLE_OUTLIER,
        Column("logit", "number", "Logit of the share.", required=True),
        Column("logit_se", "number", "Its sampling SD.", required=True),
    ),
)

FPET_WOMEN = Table(
    "fpet_women",
    "interim",
    "One row per year with a number of women or a married share, for a country that is fitted.",
    key=(COUNTRY, YEAR),
    values=(
        *(_amount(name, f"Women aged 15-49: {name}.") for name in WOMEN.allowed),
        _share("married_share", "Share of women who are married or in union."),
    ),
)

FPET_EMU_CHANGES = Table(
    "fpet_emu_changes",
    "interim",
    "One row per yearly change of a national EMU that the model sees.",
    key=(COUNTRY, DATA_TYPE, YEAR),
    values=(WOMEN, CHANGE, CHANGE_SE),
)

_EMU_ERROR = (
    Column("log_sd", "number", "Mean, over countries, of the log SD of EMU's yearly change about mCPR's."),
    _amount("log_sd_spread", "SD of that log SD between countries."),
)
FPET_EMU_ERRORS = Table(
    "fpet_emu_errors",
    "interim",
    "One row per data type, with the prior of its error that a country's fit uses.",
    key=(COUNTRY, DATA_TYPE),
    values=_EMU_ERROR,
)

_ESTIMATE_KEY = (
    *PLACE_AND_YEAR,
    Column(
        "indicator",
        "text",
        "; ".join(f"{name} ({meaning})" for name, meaning in INDICATORS.items()) + ".",
        allowed=tuple(INDICATORS),
    ),
    WOMEN,
    MODEL,
)
_ESTIMATE = (
    _amount("estimate", "Posterior median: a share from 0 to 1, or a number of women."),
    *INTERVAL,
    Column(
        "status",
        "text",
        "ok; prior_only (no survey of these women, or of a part of them); not_converged (no figures).",
        required=True,
        allowed=("ok", "prior_only", "not_converged"),
    ),
)
FPET_ESTIMATES = Table(
    "fpet_estimates", "interim", "One row per result of one fit.", key=_ESTIMATE_KEY, values=_ESTIMATE
)

_IS_SHARE = "indicator not in ('modern_users', 'women_with_unmet_need')"

FAMILY_PLANNING = Table(
    "family_planning",
    "published",
    "One row per year, indicator, group of women and model, from the model of FPET.",
    key=_ESTIMATE_KEY,
    values=(*_ESTIMATE, IS_PREFERRED, *WITHDRAWAL),
    rules=(
        InInterval("estimate"),
        InRange(("estimate", "ci_low", "ci_high"), where=_IS_SHARE, when="for a share"),
        Falls(
            "estimate",
            "indicator",
            (("demand", "any_use", "mcpr"), ("unmet_need_modern", "unmet_need_any")),
            where="is_preferred",
            when="on preferred rows",
        ),
        OnePreferred("model"),
        Unbroken(
            ("indicator", "women"), where=f"is_preferred and {_IS_SHARE}", when="on preferred rows of a share"
        ),
    ),
    rests_on=(
        RestsOn(
            "family_planning",
            "own.area_id = base.area_id and own.year = base.year and own.women = base.women "
            "and (base.indicator, own.indicator) "
            "in (('mcpr', 'modern_users'), ('unmet_need_modern', 'women_with_unmet_need'))",
        ),
    ),
)

FAMILY_PLANNING_SURVEYS = Table(
    "family_planning_surveys",
    "published",
    "One row per national survey and marital group of a country that is fitted, used or not.",
    key=(*PLACE_AND_YEAR, MARITAL_GROUP, SURVEY),
    values=(
        SOURCE,
        MID_TIME,
        Column(
            "origin", "text", "database (fp_surveys) or ingested (records).", allowed=("database", "ingested")
        ),
        RECORD,
        START_DATE,
        END_DATE,
        _share("mcpr", "Share using a modern method."),
        *(limit.but(description=f"{limit.description} Sampling error alone.") for limit in INTERVAL),
        _share("traditional_use", "Share using a traditional method."),
        _share("unmet_need_modern", "Share with unmet need for a modern method."),
        _amount("effective_size", "The sample size that its standard errors imply, or that is imputed."),
        IS_MISMATCHED,
        IS_POSSIBLE_OUTLIER,
        Column("is_used", "boolean", "True if the model sees it.", required=True),
        Column("reason", "text", "Why it is not used."),
        in_french("reason"),
    ),
    rules=(InInterval("mcpr"),),
)

EMU = Table(
    "emu",
    "published",
    "One row per area, year and data type with an estimate of modern use from service statistics.",
    key=(*PLACE_AND_YEAR, DATA_TYPE, WOMEN),
    values=(
        EMU_LEVEL,
        SE.but(description="Standard error, from the private-sector adjustment alone."),
        CHANGE.but(
            description="The EMU less that of the year before, had all areas and months come in both."
        ),
        CHANGE_SE,
        _amount("users", "Users behind `emu`, after the private-sector adjustment."),
        _amount("unadjusted_users", "The same before that adjustment."),
        _amount("emu_with_condoms", "The EMU with condoms, whatever the setting."),
        _amount("emu_without_condoms", "The EMU without them."),
        POPULATION,
        REPORTING_RATE.but(
            description="Share of the expected reports that came, absent areas and months included."
        ),
        ORIGIN,
        SHARE_PRESENT,
        _amount(
            "reporting_se", "How far `change` may be one in who reported. The model adds it to `change_se`."
        ),
        Column("reason", "text", "What the counts lack, and what that does to the change."),
        in_french("reason"),
    ),
)

EMU_METHODS = Table(
    "emu_methods",
    "published",
    "One row per area, year, data type and contraceptive method behind a computed EMU.",
    key=(*PLACE_AND_YEAR, DATA_TYPE, CONTRACEPTIVE),
    values=(
        _amount("reported", "The year's count; null if there is none."),
        _amount("unadjusted_users", "Users seen by the reporting system, continuing and historic ones too."),
        _amount("historic_users", "Those of them who began before the data do."),
        _amount("users", "Users after the private-sector adjustment."),
        METHOD_GROUP,
        Column("shares_of", "text", "The areas whose supply shares are looked up, with commas."),
        ORIGIN,
        Column("indicators", "text", "The HMIS indicators that were counted, with commas."),
        SHARE_PRESENT,
    ),
    gives_way=True,
)

EMU_VARIANCE = Table(
    "emu_variance",
    "published",
    "One row per country and data type of an EMU: how far such EMUs stray from mCPR, by the paper and, with "
    "enough countries, by the project's own data. `year` is that of the country's last EMU.",
    key=(
        *PLACE_AND_YEAR,
        DATA_TYPE,
        Column(
            "method", "text", "published (the settings) or estimated.", allowed=("published", "estimated")
        ),
    ),
    values=(
        *_EMU_ERROR,
        _amount("log_sd_se", "Posterior SD of `log_sd`."),
        Column("n", "integer", "Yearly changes of this data type behind the estimate.", minimum=0),
        IS_PREFERRED.but(description="True on the row that the country's fit uses."),
    ),
    rules=(OnePreferred(),),
    gives_way=True,
)

TABLES = (
    *(FP_SERVICES, FP_HISTORY, FP_SECTORS, FP_SUPPLY_SHARES, FP_SUPPLY_SDS, FP_POPULATION, FP_EMUS),
    *(FP_SURVEYS, FP_PRIORS),
    *(FPET_PRIORS, FPET_OBSERVATIONS, FPET_WOMEN, FPET_EMU_CHANGES, FPET_EMU_ERRORS, FPET_ESTIMATES),
    *(FAMILY_PLANNING, FAMILY_PLANNING_SURVEYS, EMU, EMU_METHODS, EMU_VARIANCE),
)
