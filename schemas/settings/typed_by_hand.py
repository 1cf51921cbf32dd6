"""TOML as people type it: decimal commas, spaced thousands, per cent signs and a word processor's quotes."""

import re
import tomllib
from dataclasses import dataclass
from typing import Any

_SPACES = re.compile("[\u00a0\u202f\u2009]")
_CURLY_QUOTES = re.compile(r'^([^"]*?=[\s\[]*)[“”«](.*)$')
_NUMBER_LINE = re.compile(r"(\s*[\w.\"-]+\s*=\s*)(-?[\d ,.]*\d)\s*(%?)\s*(#.*)?")
_PERCENT_KEY = "%"
_MOST_LINES_MENDED = 1_000


class UnclearNumber(ValueError):
    """A number that could be read in two ways."""


@dataclass(frozen=True)
class Percentage:
    """`85%`, whose value depends on the setting's unit."""

    points: float


def parse_as_typed(text: str) -> dict[str, Any]:
    """Only a line that TOML refuses is mended, so nothing valid changes its meaning."""
    lines = _SPACES.sub(" ", text).split("\n")
    for _ in range(_MOST_LINES_MENDED):
        try:
            return _with_percentages(tomllib.loads("\n".join(lines)))
        except tomllib.TOMLDecodeError as error:
            place = re.search(r"at line (\d+)", str(error))
            number = int(place[1]) if place else len(lines)
            mended = _mended(lines[number - 1], number)
            if mended == lines[number - 1]:
                raise
            lines[number - 1] = mended
    return tomllib.loads("\n".join(lines))


def _mended(line: str, number: int) -> str:
    if _CURLY_QUOTES.match(line):
        return re.sub("[“”]|« ?| ?»", '"', line)
    if not (match := _NUMBER_LINE.fullmatch(line)):
        return line
    key, digits, percent_sign = match[1], re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", match[2]), match[3]
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", match[2]):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise UnclearNumber(f"line {number}: {digits} is ambiguous. Write {whole} or {decimal}.")
    is_grouped = re.fullmatch(r"-?\d{1,3}(,\d{3}){2,}|-?\d{1,3}(,\d{3})+\.\d+", digits)
    digits = digits.replace(",", "" if is_grouped else ".")
    return f'{key}{{ "{_PERCENT_KEY}" = {digits} }}' if percent_sign else key + digits


def _with_percentages(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if list(value) == [_PERCENT_KEY] and isinstance(value[_PERCENT_KEY], int | float):
        return Percentage(value[_PERCENT_KEY])
    return {key: _with_percentages(inner) for key, inner in value.items()}
