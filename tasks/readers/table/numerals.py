"""Numbers in text, under either decimal mark, and the evidence for which mark a table uses."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

MARKS = (".", ",")

_SIGNS = str.maketrans({"−": "-", "’": "'", "％": "%", "．": ".", "，": ","})


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{re.escape(gap)}\d{{3}})+" for gap in (group, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    point = re.escape(mark)
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped}{lakhs})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
# Most numbers with a mark, for a quick way past the grammars.
_PLAIN_DECIMAL = re.compile(r"-?(?:\d{1,15}\.(?:\d\d?|\d{4,20})|(?:0|\d{4,15})\.\d{3})")
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def readings_of(text: str) -> dict[str, float]:
    """The value under each decimal mark that allows it. `1,234` has two values; `1,5` has one."""
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    if _THREE_DECIMALS.fullmatch(text):
        return {".": float(text), ",": float(text.replace(".", ""))}
    digits = (text if text.isascii() else text.translate(_SIGNS)).removeprefix("'").removesuffix("%").rstrip()
    readings = {m: float(digits.translate(_TO_PYTHON[m])) for m in MARKS if _GRAMMARS[m].fullmatch(digits)}
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}


class DecimalEvidence:
    """Counts, by column, the numbers that only one decimal mark can explain."""

    def __init__(self, stated: str | None, expects_point: bool) -> None:
        self._stated = stated
        self._expects_point = expects_point
        self._proofs: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._doubts: defaultdict[str, set[str]] = defaultdict(set)

    def learn(self, column: str, cells: Iterable[object]) -> None:
        for cell in cells:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                readings = readings_of(cell)
                if len(readings) == 1:
                    self._proofs[column][next(iter(readings))] += 1
                elif readings:
                    self._doubts[column].add("." if "." in cell else ",")

    def mark_for(self, column: str, is_count: bool) -> str | None:
        """The column's decimal mark, if anything settles it."""
        if self._stated:
            return self._stated
        if own := self._proofs[column]:
            # Where the column has both, those with the rarer mark become faults.
            return max(MARKS, key=own.__getitem__)
        elsewhere = {mark for proofs in self._proofs.values() for mark in proofs}
        if len(elsewhere) == 1:
            # Another column's decimals do not make it likely that people were counted in thousandths.
            return None if is_count and elsewhere & self._doubts[column] else elsewhere.pop()
        is_plain = not elsewhere and self._doubts[column] == {"."} and self._expects_point
        return "." if is_plain and not is_count else None

    def is_in_doubt(self, column: str, is_count: bool) -> bool:
        return bool(self._doubts[column]) and self.mark_for(column, is_count) is None
