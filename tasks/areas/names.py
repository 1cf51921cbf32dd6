"""The one way of comparing names of areas."""

import re
import unicodedata
from functools import lru_cache

# "Baringo County" is "Baringo", but "Kigoma Region" is not "Kigoma District".
LEVEL_WORDS = frozenset({
    "county", "subcounty", "district", "region", "province", "state", "division", "governorate",
    "department", "departement", "prefecture", "chiefdom", "zone", "woreda", "lga", "cercle", "wilaya",
    "provincia", "regiao", "distrito", "sanitaire", "ds",
})  # fmt: skip
# "Nairobi City" is "Nairobi", except in a file that has both, as Malawi's have "Lilongwe" and "Lilongwe City".
TOWN_WORDS = frozenset({"city", "ville", "municipality"})
LINKING_WORDS = frozenset({"of", "de", "du", "des", "d", "la", "l", "da", "do"})
FACILITY_WORDS = re.compile(
    r"\b(hospital|h[oô]pital|cent(re|er|ro)|clini(c|que)|dispensa(ry|ire)|maternity|maternit[eé]|post[eo]?"
    r"|chc|chp|mchp|phc|hc|csps|cscom)\b",
    re.IGNORECASE,
)

_ACCENTS = re.compile("[\u0300-\u036f]")
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "đ": "d", "ł": "l", "ı": "i", "ʼ": "'"})


@lru_cache(maxsize=200_000)
def words_of(name: str) -> tuple[str, ...]:
    """Without case, accents or punctuation. Marks that are letters in their script, as in Nepali, stay."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold())).translate(_LIGATURES)
    spaced = "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in plain)
    return tuple(re.sub(r"\bsub county\b", "subcounty", " ".join(spaced.split())).split())


@lru_cache(maxsize=200_000)
def name_key(name: str) -> str:
    """Equal for two names that differ only in case, accents, punctuation and spacing."""
    return _joined(words_of(name)) or name.strip()


@lru_cache(maxsize=200_000)
def loose_name_key(name: str) -> str:
    """Equal also where they differ in words such as "County"."""
    return _joined(proper_words(name)) or name.strip()


def proper_words(name: str) -> tuple[str, ...]:
    """The name without the words for its kind of area, at either end: "Région de l'Est" gives "est"."""
    words = list(words_of(name))
    generic = LEVEL_WORDS | TOWN_WORDS
    while words and words[-1] in generic:
        words.pop()
    if words and words[0] in generic:
        while len(words) > 1 and words[0] in generic | LINKING_WORDS:
            words.pop(0)
    return tuple(words) or words_of(name)


def kind_words(name: str) -> frozenset[str]:
    return frozenset(words_of(name)).difference(proper_words(name), LINKING_WORDS)


def may_be_one_area(first: str, second: str) -> bool:
    """For names with one loose key: they must not name different kinds of area."""
    kinds = kind_words(first), kind_words(second)
    return kinds[0] <= kinds[1] or kinds[1] <= kinds[0]


def differ_by_level_word(first: str, second: str) -> bool:
    """As "Baringo" and "Baringo County" do, which even one file may use for one area."""
    return may_be_one_area(first, second) and kind_words(first) ^ kind_words(second) <= LEVEL_WORDS


def code_key(code: str) -> str:
    """Excel drops a code's leading zeros. DHIS2's ids differ by case alone."""
    code = code.strip()
    if code.isascii() and code.isdigit():
        return code.lstrip("0") or "0"
    return code if is_dhis2_id(code) else code.casefold()


def is_dhis2_id(code: str) -> bool:
    """Eleven random letters and digits, which a word such as Nakasongola is not."""
    is_a_word = code.isalpha() and (code.istitle() or code.islower() or code.isupper())
    return re.fullmatch("[A-Za-z][A-Za-z0-9]{10}", code) is not None and not is_a_word


def _joined(words: tuple[str, ...]) -> str:
    # Ward 1-11 is not ward 11-1.
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))
