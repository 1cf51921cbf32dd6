"""What a label, in English or French, says about a place of care."""

import re
from typing import NamedTuple

from ...common.text import plain_words

NOT_A_FACILITY = re.compile(
    r"\b(home|domicile|maison|pharmac\w*|drug\w*|chemist|shop|boutique|market|marche|traditional|traditionnel\w*|"
    r"guerisseur|mobile|outreach|itinerant|\w*worker|chw|agent|volunteer|friend|relative|ami|parent|tba)\b"
)
SECTORS = {
    "private": re.compile(
        r"\b(priv\w*|ngo|ong|mission\w*|faith|church|confession\w*|company|profit|non gov\w*)\b"
    ),
    "gov": re.compile(r"\b(gov\w*|gouv\w*|publi\w*|parastatal|military|ministry|etat)\b"),
}
# The first that fits is taken, so that a sub-centre is a post.
LEVELS = {
    "hospital": re.compile(r"\b(hospital|hopital|hopitaux)s?\b"),
    "health_post": re.compile(r"\b(posts?|postes?|dispens\w*|sub ?cent\w*|huts?|case de sante|chps)\b"),
    "health_center": re.compile(r"\b(centres?|centers?|phc\w*|csps|cscom)\b"),
    "clinic": re.compile(r"\b(clinics?|cliniques?|cabinet|maternity|maternite)\b"),
}


class Place(NamedTuple):
    sector: str | None
    level: str | None
    is_facility: bool


def place_of(label: str) -> Place:
    text = plain_words(label)
    sector = next((name for name, words in SECTORS.items() if words.search(text)), None)
    level = next((name for name, words in LEVELS.items() if words.search(text)), None)
    is_institution = level == "hospital" or re.search(r"(maternity|nursing) home", text)
    return Place(sector, level, bool(is_institution or not NOT_A_FACILITY.search(text)))
