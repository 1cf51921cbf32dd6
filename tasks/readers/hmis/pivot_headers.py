"""A pivot table's header: where it is, which columns name the rows, and what the others hold.

DHIS2 joins the items of several dimensions with spaces, so those must be taken apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ....schemas.settings import Settings
from ...common.indicators import known_indicator
from ...common.text import cell_text, fold
from ...hmis.series.elements import plain
from ...hmis.series.hidden_totals import FACILITY_WORDS, TOTAL_WORDS
from ..contract import SourceFile
from ..table import peek
from .periods import parse_period

STEMS = {
    "period": ("period", "periode", "periodo"),
    "area": (
        "organisationunit",
        "organizationunit",
        "orgunit",
        "unitedorganisation",
        "uniteorganisationnelle",
    ),
    "element": ("data", "donnees", "dados"),
    "option_combo": ("categoryoptioncombo",),
}
DIMENSIONS = {stem: dimension for dimension, stems in STEMS.items() for stem in stems}
ASPECT = re.compile(r"(.+?)(id|name|code|description)?")
LEVEL = re.compile(r"org(?:anisation)?unitlevel(\d+)")

Pair = tuple[str, str]
Words = tuple[str, ...]
COLUMN_CHOICES = ("data", "units", "data+units", "units+data")
LONGEST_PERIOD = 6  # in words


@dataclass(frozen=True)
class Columns:
    """Positions: of each row dimension's id, name and code; of the hierarchy's levels; and of the values."""

    dimensions: dict[str, dict[str, int]]
    levels: list[int]
    values: dict[int, str]


def columns_of(cells: Sequence[object]) -> Columns | None:
    headers = [cell_text(cell) for cell in cells]
    folded = [fold(header) for header in headers]
    names = set(folded)
    dimensions: dict[str, dict[str, int]] = {}
    levels, values = {}, {}
    for at, name in enumerate(folded):
        stem, aspect = found.groups() if (found := ASPECT.fullmatch(name)) else ("", None)
        if level := LEVEL.fullmatch(name):
            levels[int(level[1])] = at
        elif stem in DIMENSIONS or (f"{stem}id" in names and {stem, f"{stem}name"} & names):
            dimensions.setdefault(DIMENSIONS.get(stem, stem), {})[aspect or "name"] = at
        elif headers[at]:
            values[at] = headers[at]
    is_marked = {"periodname", "organisationunitname", "dataname"} & names or levels
    is_marked = is_marked or any(
        {"id", "name"} <= dimensions.get(name, {}).keys() for name in ("period", "area")
    )
    is_marked = is_marked or (len(dimensions.keys() & STEMS) > 1 and not {"value", "valeur", "valor"} & names)
    if not is_marked or "indicator" in names or not (values and dimensions.keys() & STEMS):
        return None
    return Columns(dimensions, [levels[level] for level in sorted(levels)], values)


def pivot_sheets(file: SourceFile) -> list[str | None]:
    look = peek(file)
    if look.format not in ("csv", "workbook"):
        return []
    return [sheet.name for sheet in look.chosen_sheets() if any(map(columns_of, sheet.head))]


def split_periods(headers: list[str]) -> list[Pair] | None:
    """Each header's period and the rest of it, if all have a period at the same end."""
    for step in (-1, 1):
        pairs = [_split_period(header.split(), step) for header in headers]
        if None not in pairs:
            return [pair for pair in pairs if pair]
    return None


def _split_period(words: list[str], step: int) -> Pair | None:
    for length in range(min(LONGEST_PERIOD, len(words)), 0, -1):
        period, rest = (words[:length], words[length:]) if step > 0 else (words[-length:], words[:-length])
        if parse_period(" ".join(period)):
            return " ".join(period), " ".join(rest)
    return None


def mapped_names(settings: Settings) -> list[str]:
    sections = [settings.hmis, *(country.hmis for country in settings.countries.values())]
    return sorted({name for hmis in sections for names in hmis.elements.values() for name in names})


def split_units(file: SourceFile, headers: list[str]) -> list[Pair]:
    """Each header's data element and unit, for a table whose rows name neither. Either may be empty."""
    choice = file.options.get("columns")
    if choice not in (None, *COLUMN_CHOICES):
        raise file.refusal(
            f"--set columns={choice} is not understood", f"Give one of {', '.join(COLUMN_CHOICES)}"
        )
    if choice in ("data", "units"):
        return [(header, "") if choice == "data" else ("", header) for header in headers]
    listed = [*file.options.get("elements", "").split(";"), *mapped_names(file.settings)]
    named = {plain(name) for name in listed if name.strip()}

    def is_element(name: str) -> bool:
        return plain(name) in named or known_indicator(name) is not None

    if choice is None and any(map(is_element, headers)):
        return [(header, "") for header in headers]
    steps = {None: (1, -1), "data+units": (1,), "units+data": (-1,)}[choice]
    by_names = [pairs for step in steps if (pairs := _split_by_names(headers, named, step))]
    by_repeats = [pairs for step in steps if (pairs := _split_by_repeats(headers, step))]
    for pairs in by_names + by_repeats:
        elements, units = zip(*pairs, strict=True)
        are_units = _are_units(units) and not _are_units(elements)
        if choice or pairs in by_names or are_units or any(map(is_element, set(elements))):
            return pairs
    if choice is None and _are_units(headers):
        return [("", header) for header in headers]
    if choice is None and not by_repeats:
        return [(header, "") for header in headers]
    raise file.refusal(
        f"its rows name no unit, and the header {headers[0]!r} could be a data element, a unit, or both",
        f"Say which with --set columns={' or '.join(COLUMN_CHOICES)}, or name the data elements with "
        '--set "elements=NAME;NAME"',
    )


def _are_units(names: Iterable[str]) -> bool:
    is_unit = [bool(FACILITY_WORDS.search(name) or TOTAL_WORDS.search(name)) for name in set(names)]
    return 2 * sum(is_unit) > len(is_unit)


def _pair(words: Words, length: int, step: int) -> Pair:
    return " ".join(words[:length][::step]), " ".join(words[length:][::step])


def _split_by_names(headers: list[str], named: set[str], step: int) -> list[Pair]:
    """With `step` -1 the element ends the header."""
    pairs = []
    for header in headers:
        words = tuple(header.split()[::step])
        splits = (_pair(words, length, step) for length in range(len(words) - 1, 0, -1))
        if (pair := next((pair for pair in splits if plain(pair[0]) in named), None)) is None:
            return []
        pairs.append(pair)
    return pairs


def _split_by_repeats(headers: list[str], step: int) -> list[Pair]:
    """Of the ways to cut the headers into shared starts and their ends, that which needs the fewest names."""
    worded = [tuple(header.split()[::step]) for header in headers]
    best: list[Pair] = []
    for depth in range(1, min(map(len, worded))):
        groups: dict[Words, set[Words]] = defaultdict(set)
        for words in worded:
            groups[words[:depth]].add(words)
        if min(map(len, groups.values())) < 2:
            break
        lengths = {start: _shared_length(members) for start, members in groups.items()}
        pairs = [_pair(words, lengths[words[:depth]], step) for words in worded]
        # "Bo Hospital" and "Bo Clinic" share a word that belongs to the unit.
        if all(FACILITY_WORDS.sub("", unit).strip() for _, unit in pairs) or not best:
            best = pairs if not best or _name_count(pairs) < _name_count(best) else best
    return best


def _shared_length(members: set[Words]) -> int:
    """How many words all start with, leaving each at least one."""
    columns = list(zip(*members, strict=False))[:-1]
    return next((at for at, words in enumerate(columns) if len(set(words)) > 1), len(columns))


def _name_count(pairs: list[Pair]) -> int:
    return sum(len(set(names)) for names in zip(*pairs, strict=True))


def numbered_repeats(keys: list[tuple[str, ...]], units: list[str]) -> list[str]:
    """DHIS2 has one column for a unit, so a header that comes again is another unit of the same name."""
    seen: Counter[tuple[str, ...]] = Counter()
    names = []
    for key, unit in zip(keys, units, strict=True):
        seen[same := (*key, plain(unit))] += 1
        names.append(f"{unit} ({seen[same]})" if unit and seen[same] > 1 else unit)
    return names
