"""Cleaning text, and reducing it to what matters when names are compared."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache

_PLAIN_LETTERS = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "đ": "d", "ł": "l", "ı": "i", "&": " and "})
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_WORD = re.compile(r"[^\W_]+")


def tidy(text: str) -> str:
    """Without invisible marks, and with single ordinary spaces."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def cell_text(cell: object) -> str:
    """A cell as its user sees it: the number 2020 is `2020`, and an empty cell is empty."""
    if isinstance(cell, str):
        return tidy(cell)
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return cell.date().isoformat()
    return str(cell)


@lru_cache(maxsize=100_000)
def words_of(text: str) -> tuple[str, ...]:
    """The runs of letters and digits, in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", _INVISIBLE.sub("", text).casefold().translate(_PLAIN_LETTERS))
    return tuple(_WORD.findall("".join(c for c in decomposed if not unicodedata.category(c).startswith("M"))))


def plain_words(text: str) -> str:
    return " ".join(words_of(text))


def fold(text: str) -> str:
    """`Côte d'Ivoire` gives `cotedivoire`."""
    return "".join(words_of(text))


def slug(text: str) -> str:
    """`Côte d'Ivoire` gives `cote_d_ivoire`."""
    return "_".join(words_of(text))
