"""Names that look alike. Likeness words a finding or supports other evidence; it never matches an area."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache
from heapq import nsmallest
from itertools import combinations
from statistics import median_high

from .listing import Entry
from .names import loose_name_key, proper_words

# Names this alike are probably one area, misspelt.
ALIKE = 0.8
NAMES_COMPARED = 10
MOST_SHORT_SERIES = 100


def likeness(first: str, second: str) -> float:
    """From 0 to 1, for two keys. Zone 1 is not a misspelling of Zone 2."""
    has_same_numbers = re.findall(r"\d+", first) == re.findall(r"\d+", second)
    return SequenceMatcher(None, first, second).ratio() if has_same_numbers else 0


def holds_name(longer: str, shorter: str) -> bool:
    """As Juliet North holds Juliet."""
    return set(proper_words(shorter)) < set(proper_words(longer))


def are_alike(first: str, second: str) -> bool:
    """Whether one name may be the other misspelt."""
    is_held = holds_name(first, second) or holds_name(second, first)
    return not is_held and likeness(loose_name_key(first), loose_name_key(second)) >= ALIKE


@lru_cache(maxsize=50_000)
def are_kin(first: str, second: str) -> bool:
    """Whether one name may have been made from the other."""
    return holds_name(first, second) or holds_name(second, first) or are_alike(first, second)


def nearest_key(key: str, others: Collection[str]) -> str:
    # difflib is slow, so it sees only the names that share most pairs of letters with this one.
    pairs = _letter_pairs(key)
    likely = nsmallest(NAMES_COMPARED, others, key=lambda other: len(pairs ^ _letter_pairs(other)))
    return get_close_matches(key, likely, n=1, cutoff=0)[0]


def split_series(entries: Sequence[Entry]) -> Iterator[tuple[Entry, Entry]]:
    """Like names of one file that together have no more rows than its other areas have each: the rarer first."""
    counted = [entry for entry in entries if entry.row_count and not entry.is_nation]
    usual = median_high(entry.row_count for entry in counted) if counted else 0
    short = sorted((entry for entry in counted if entry.row_count < usual), key=lambda entry: entry.row_count)
    for rarer, other in combinations(short[:MOST_SHORT_SERIES], 2):
        fits = rarer.parent is other.parent and rarer.row_count + other.row_count <= usual
        if fits and likeness(loose_name_key(rarer.name), loose_name_key(other.name)) >= ALIKE:
            yield rarer, other


@lru_cache(maxsize=50_000)
def _letter_pairs(key: str) -> frozenset[str]:
    return frozenset(key[at : at + 2] for at in range(len(key)))
