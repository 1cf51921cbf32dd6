"""What each survey programme's columns mean, and the indicators that follow. All of it is data."""

from dataclasses import replace

from ....schemas.settings.surveys import HouseholdSurveySettings, IndicatorSettings, SurveySettings
from .dhs import DHS
from .mics import MICS
from .rules import Definition, Programme, first_of

RATE_COLUMNS = (
    "interview_cmc",
    "birth_cmc",
    "mother_birth_cmc",
    "death_age_months",
    "is_de_facto",
    "is_female",
    "age_years",
)
# The settings say everything of any other survey. Its files may hold the rates' columns by name.
DESCRIBED = Programme("household", columns={"all": {name: first_of(name) for name in RATE_COLUMNS}})
PROGRAMMES = {programme.name: programme for programme in (DHS, MICS, DESCRIBED)}


def indicators_of(
    programme: Programme, method: SurveySettings, survey: HouseholdSurveySettings
) -> dict[str, tuple[Definition, ...]]:
    """Each indicator's definitions, the best first. The survey's own settings have the last word."""
    indicators = dict(programme.indicators)
    for code, given in [*method.indicators.items(), *survey.indicators.items()]:
        indicators[code] = _changed(indicators.get(code, ()), given)
    return indicators


def _changed(known: tuple[Definition, ...], given: IndicatorSettings) -> tuple[Definition, ...]:
    """Empty where there is no numerator. A denominator is about one file, so it keeps only that one."""
    if given.file or given.denominator:
        # The pregnancies come first only to be preferred where they exist; most surveys have none.
        usual = next((one.part for one in known if one.part != "pregnancies"), "women")
        part = given.file or usual
        known = tuple(replace(one, unless=None) if given.file else one for one in known if one.part == part)
        if not known and given.numerator:
            known = (Definition(part, "true", given.numerator),)
    elif not known and given.numerator:
        known = (Definition("women", "true", given.numerator),)
    changes = given.model_dump(exclude_none=True, exclude={"file"})
    if given.numerator:
        changes.setdefault("answered", None)
    if given.denominator:
        changes["months"] = None
    return tuple(replace(one, **changes) for one in known)
