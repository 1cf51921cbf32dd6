"""Which indicators stay as reported."""

import re
from collections.abc import Iterable

from ...common.indicators import known_indicator
from ...common.text import slug

# In English, French, Spanish and Portuguese. Short forms must be whole words: `sb` is not in `sba`.
_STILLBIRTH = re.compile(
    r"still ?(birth|born)|\bmorte?s? ?nee?s?|mortinat|mortinaiss|\b(nati|nad[oa]s?|nascid[oa]s?) ?mort"
    r"|nacid[oa]s? ?muert|\b([fm]?sbs?|iufd|mfiu)\b"
)
_DEATH = re.compile(
    r"death|deceas|deces(?!ar)|deced|mortal|\bmort(e?s?|[oa]s?)\b|\bmortes?(mat|neo|inf)|muert[eoa]|defunc"
    r"|fallec|falec|\bobito|\b(died|dead|fatal(ity|ities)?|dths?|dc[ds]?|[el]?nnds?)\b"
)


def is_unadjusted(indicator: str, entries: Iterable[str]) -> bool:
    """`entries` are those of `[hmis] unadjusted`, where death and stillbirth stand for all their spellings."""
    name = f"{indicator} {_kind_of_death(indicator)}"
    return any(
        entry in name or (slug(entry) or entry) in name or known_indicator(entry) == indicator
        for entry in entries
    )


def _kind_of_death(indicator: str) -> str:
    words = re.sub(r"[_\d]+", " ", slug(indicator))
    return "stillbirths" if _STILLBIRTH.search(words) else "deaths" if _DEATH.search(words) else ""
