"""What a source's name tells of its survey."""

import re

from ...common.text import plain_words

# Tried in this order. A country's initials may come first, as in KDHS; FASTR and the API write KE2022DHS.
_PROGRAMMES = {
    "MIS": r"\b[a-z]?mis\b(?<!hmis)|\beipm?\b|malaria indicator|indicateurs du paludisme",
    "AIS": r"\bais\b|aids indicator",
    "DHS": r"\b[a-z]{0,3}dhs\b|\beds[a-z]{0,3}\b|\bnfhs\b|demographic (and )?health|demographique et de sante",
    "MICS": r"\b[a-z]{0,2}mics\b|multiple indicator|indicateurs multiples",
}
_WHO_SURVEY_ID = re.compile(r"[a-z]{3}\d{7}", re.IGNORECASE)


def programme_of(source: str) -> str | None:
    """DHS, MICS, MIS or AIS. A joint survey such as EDS-MICS is in the DHS Program's series."""
    letters = " ".join(re.sub(r"\d+", " ", plain_words(source)).split())
    return next((name for name, pattern in _PROGRAMMES.items() if re.search(pattern, letters)), None)


def could_be_any_survey(source: str) -> bool:
    """True of a blank, and of WHO's codes such as ken2014141, which other publishers do not use."""
    return not source or bool(_WHO_SURVEY_ID.fullmatch(source))
