"""Sex and age, as censuses and the UN write them."""

import re

from ...common.periods import month_number
from ...common.text import fold, plain_words
from ..table import Field

_ALL = {"all", "total", "allages", "tous", "tousages", "ensemble", "totalallages"}
_UNKNOWN = {"unknown", "notstated", "ns", "dontknow", "dk", "missing", "unspecified", "notknown"}
_UNKNOWN |= {"nd", "inconnu", "nondeclare", "nonprecise", "nsp"}
_AGE_WORDS = re.compile(r"\b(ages?|aged|years?|yrs?|y|old|ans?)\b")
_RANGE = re.compile(r"(\d{1,3})(?: (?:to |a )?(\d{1,3}))?")
_UNDER = re.compile(r"(?:under|less than|below|u|moins de|moins d) ?(\d{1,2})")
_OVER = re.compile(r"(\d{1,3}) (?:plus|(?:and|or|et|ou) (?:over|above|older|more|plus))")
# A spreadsheet turns these three groups into dates, and no other group into the same date.
_GROUPS_TAKEN_FOR_DATES = {(1, 4): "1-4", (5, 9): "5-9", (10, 14): "10-14"}


def age_group_code(text: str) -> str | None:
    """`0`, `1-4`, `80+`, `unknown` or `all`."""
    if fold(text) in _ALL | _UNKNOWN:
        return "all" if fold(text) in _ALL else "unknown"
    if re.search(r"[≤>%]|<=|^-|\d[.,]\d+$", text.replace(">=", "")):
        return None
    spelt = re.sub(r"^(?:>=|≥) ?(\d+)", r"\1+", text).replace("+", " plus ").replace("<", " under ")
    words = _AGE_WORDS.sub("", plain_words(spelt)).split()
    plain = " ".join({"one": "1", "un": "1", "five": "5"}.get(word, word) for word in words)
    if match := _RANGE.fullmatch(plain):
        return _span(int(match[1]), int(match[2] or match[1]))
    if match := _UNDER.fullmatch(plain):
        return _span(0, int(match[1]) - 1)
    if match := _OVER.fullmatch(plain):
        return f"{int(match[1])}+"
    return _group_behind_date(words)


def _span(youngest: int, oldest: int) -> str | None:
    if not youngest <= oldest <= 130:
        return None
    return str(youngest) if youngest == oldest else f"{youngest}-{oldest}"


def _group_behind_date(words: list[str]) -> str | None:
    numbers = [int(word) if word.isdecimal() else month_number(word) or 0 for word in words]
    if len(numbers) == 3 and sorted(numbers) == [1, 10, 2014]:
        return "10-14"
    small = sorted(number for number in numbers if number < 1900)
    is_date = len(small) == 2 and len(numbers) <= 3
    return _GROUPS_TAKEN_FOR_DATES.get((small[0], small[1])) if is_date else None


SEX_FIELD = Field(
    "sex",
    required=False,
    choices={
        "female": ("f", "females", "women", "femme", "femmes", "féminin"),
        "male": ("m", "males", "men", "h", "homme", "hommes", "masculin"),
        "all": ("total", "both", "both sexes", "both sexes combined", "ensemble", "deux sexes", "tous"),
    },
    description="female, male, or empty for both.",
    example="female",
)
AGE_FIELD = Field(
    "age_group",
    aliases=("age", "ages", "AgeGrp", "groupe d'âge", "groupe d'âges", "tranche d'âge", "classe d'âge"),
    required=False,
    parse=age_group_code,
    description="Completed years, as 0, 1-4, 80+ or unknown; empty for all ages.",
    example="0-4",
)
VACCINE_FIELD = Field(
    "vaccine",
    "indicator",
    aliases=("antigen", "vaccin", "antigène", "vaccine dose"),
    description="The vaccine and dose: bcg, dtp1, dtp3, mcv1. Synonyms such as Penta3 are understood.",
    example="dtp3",
)
