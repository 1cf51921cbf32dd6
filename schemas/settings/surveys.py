"""Settings of survey estimates and C-section coverage, and the description of a household survey."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..conditions import Condition, Expression
from .section import Section

# A file is named by what one of its rows is. DHS's and MICS's own names are understood too.
FILE_SYNONYMS = {
    "ir": "women",
    "wm": "women",
    "kr": "children",
    "ch": "children",
    "br": "births",
    "bh": "births",
    "nr": "pregnancies",
    "gr": "pregnancies",
    "pr": "members",
    "hl": "members",
    "hr": "households",
    "hh": "households",
    "mr": "men",
    "mn": "men",
}
RATE_CODES = re.compile(r"tfr|cbr|nmr|pnmr|imr|u5mr|asfr_\d\d_\d\d|csection_coverage_list")


def file_name(text: object) -> object:
    return FILE_SYNONYMS.get(text.lower(), text.lower()) if isinstance(text, str) else text


def _plain_name(name: str) -> str:
    if not re.fullmatch("[a-z][a-z0-9_]*", name):
        raise ValueError("must be lower-case letters, digits and _, such as ors_use")
    return name


def _not_a_rate(code: str) -> str:
    if RATE_CODES.fullmatch(code):
        raise ValueError("is the name of a built-in rate: choose another")
    return code


def _survey_id(name: str) -> str:
    if not re.fullmatch(r"[A-Z]{3}-\d{4}(-[A-Z0-9_]+)?", name):
        raise ValueError("name a survey by its ISO3 code and first year of fieldwork, in capitals: KEN-2022")
    return name


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


FileName = Annotated[str, BeforeValidator(file_name), AfterValidator(_plain_name)]
SurveyId = Annotated[str, AfterValidator(_survey_id)]
IndicatorCode = Annotated[str, AfterValidator(_plain_name), AfterValidator(_not_a_rate)]


class IndicatorSettings(Section):
    """A share of one file's records. Under a built-in name, the keys left out stay as built in."""

    numerator: Condition | None = Field(
        default=None, description="True of those who count as yes. Null counts as no."
    )
    denominator: Condition | None = Field(
        default=None, description="True of those in need. Default: every record of the file."
    )
    file: FileName | None = Field(
        default=None,
        description="women (IR, wm), children (KR, ch), births (BR, bh), pregnancies (NR), members (PR, hl), "
        "households or men. Default: women.",
    )
    answered: Condition | None = Field(
        default=None, description="True of those who were asked the question. See `max_unanswered_share`."
    )


class SurveySettings(Section):
    """How estimates and their intervals are made from household and facility surveys."""

    variance: Literal["linearisation", "bootstrap", "jackknife"] = Field(
        default="linearisation",
        description="Behind `survey_estimates.se`: Taylor linearisation, Rao and Wu's bootstrap, or DHS's "
        "drop-one-cluster jackknife.",
    )
    lonely_clusters: Literal["centred", "certainty"] = Field(
        default="centred",
        description="A one-cluster stratum is centred on the grand mean (as DHS does), or adds no variance.",
    )
    z: float = Field(default=1.96, gt=0, description="The normal quantile of the intervals.")
    replicates: int = Field(
        default=1000, ge=50, le=100_000, description="Replicates of the Rao-Wu bootstrap."
    )
    seed: int = Field(default=2020, ge=0, description="Seed of every bootstrap, with the survey's id.")
    suppress_below: int = Field(
        default=25, ge=1, description="An estimate from fewer cases has no figures (DHS's rule)."
    )
    small_sample_below: int = Field(
        default=50, ge=1, description="An estimate from fewer cases is marked small_sample (DHS's rule)."
    )
    max_unanswered_share: float = Field(
        default=0.2,
        ge=0,
        le=1,
        description="A blank answer counts as no. With a larger share of blanks the question was not put to "
        "all, and the indicator is withheld.",
    )
    min_national_share: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="A survey whose regions make up a smaller share of the country's areas gives no national "
        "figures. Above it, and short of all, they are marked is_partial.",
    )
    fertility_months: int = Field(
        default=36, ge=12, le=60, description="Months before the interview that fertility rates cover."
    )
    mortality_months: int = Field(
        default=60, ge=24, le=180, description="Months before the interview that mortality rates cover."
    )
    indicators: dict[IndicatorCode, IndicatorSettings] = Field(
        default_factory=dict, description="Your own indicators, for every household survey."
    )

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.small_sample_below < self.suppress_below:
            raise ValueError("small_sample_below must be at least suppress_below")
        return self


class HouseholdFileSettings(Section):
    """The design of one file of a household survey. DHS and MICS have defaults for all of it."""

    interviewed: Condition | None = Field(
        default=None, description="True of completed interviews. Other rows are left out."
    )
    weight: Expression | None = Field(
        default=None, description='The sampling weight, on any scale; "1" for a self-weighting sample.'
    )
    cluster: Expression | None = Field(
        default=None, description="The primary sampling unit. Without one, each record is its own."
    )
    strata: Annotated[list[Expression], BeforeValidator(_as_list)] | None = Field(
        default=None, description="Columns whose combinations are the strata. DHS: v022, else v023."
    )
    stratum_size: Expression | None = Field(
        default=None,
        description="Clusters on the frame in the stratum. Turns on the finite population correction.",
    )
    area: Expression | None = Field(
        default=None, description="The region, named by its value labels if it has them. DHS: v024."
    )
    urban: Condition | None = Field(default=None, description="True of urban records, false of rural ones.")
    wealth: Expression | None = Field(
        default=None, description="The wealth quintile, from 1 (poorest) to 5 (richest)."
    )
    columns: dict[Annotated[str, AfterValidator(_plain_name)], Expression] = Field(
        default_factory=dict,
        description="Columns to calculate, for conditions and rates to use: age_months, interview_cmc, "
        "birth_cmc, death_age_months and others.",
    )


class HouseholdSurveySettings(HouseholdFileSettings):
    """One household survey, named by country and first year of fieldwork. The design is that of all files."""

    files: dict[FileName, HouseholdFileSettings] = Field(
        default_factory=dict, description="What differs in one file, such as the children's weight."
    )
    regions: dict[str, str] = Field(
        default_factory=dict,
        description="A region's code or label, and the area that it is or lies in. Several may map to one.",
    )
    indicators: dict[IndicatorCode, IndicatorSettings] = Field(
        default_factory=dict, description="Indicators of this survey alone, and changes to built-in ones."
    )
    facility_survey: str | None = Field(
        default=None, description="The facility survey to link with. Default: the country's nearest in time."
    )
    facility_regions: dict[str, str] = Field(
        default_factory=dict,
        description="A region of this survey, and the facility survey's region whose readiness it takes. "
        "Default: the one of the same name.",
    )
    sources: dict[str, dict[str, Condition]] = Field(
        default_factory=dict,
        description="For anc, delivery, diarrhoea, ari or fever: the answers that mean each facility type.",
    )


class CsectionSettings(Section):
    """C-section coverage, after the Lives Saved Tool's technical note."""

    need: float = Field(default=0.125, gt=0, le=1, description="The share of births that need a C-section.")
    design_effect: float = Field(
        default=2.0,
        ge=1,
        description="In the `csection` layout, the design effect assumed where a rate has a number of births "
        "but no standard error.",
    )
