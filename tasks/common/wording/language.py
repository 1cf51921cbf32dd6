"""Numbers and the names of codes, as each language writes them. An entry is a pair: English, then French."""

import gettext
import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pycountry

LABELS = Path(__file__).with_name("labels.toml")
NO_FIGURE = "–"
NO_BREAK = "\u00a0"
_FRENCH_DIGITS = str.maketrans({",": NO_BREAK, ".": ",", "-": "−"})


@cache
def word_file(path: Path) -> dict[str, dict[str, Any]]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def _french_countries() -> gettext.NullTranslations:
    return gettext.translation("iso3166-1", pycountry.LOCALES_DIR, languages=["fr"], fallback=True)


def with_french_spacing(text: str) -> str:
    """French leaves a space before some signs, at which a line must not break. Code stays as it is typed."""
    pieces = text.split("`")
    pieces[::2] = [
        re.sub(r" (?=[:;?!%»])|(?<=«) |(?<=\d) (?=000)", NO_BREAK, piece).replace("'", "’")
        for piece in pieces[::2]
    ]
    return "`".join(pieces)


class Language:
    """Call it with a key of labels.toml or of its further files, such as `language("target.births")`."""

    def __init__(self, language: str, *files: Path) -> None:
        self.language = language
        self.is_french = language == "fr"
        self._texts = {
            f"{group}.{key}": self.own(pair)
            for path in (LABELS, *files)
            for group, entries in word_file(path).items()
            for key, pair in entries.items()
        }

    def __call__(self, key: str, **values: object) -> str:
        return self._texts[key].format(**values) if values else self._texts[key]

    def own(self, pair: list[str]) -> str:
        return with_french_spacing(pair[1]) if self.is_french else pair[0]

    def label(self, group: str, code: str, default: str | None = None) -> str:
        """The name of a code. One that a user made up is shown as they wrote it."""
        return self._texts.get(f"{group}.{code}", code if default is None else default)

    def country(self, name: str) -> str:
        return _french_countries().gettext(name) if self.is_french else name

    def digits(self, text: str) -> str:
        """A number formatted by Python, as this language writes it."""
        return text.translate(_FRENCH_DIGITS) if self.is_french else text.replace("-", "−")

    def number(self, value: float | None, decimals: int = 0, sign: str = "") -> str:
        return NO_FIGURE if value is None else self.digits(f"{value:{sign}z,.{decimals}f}")

    def percent(self, value: float | None, decimals: int = 1, sign: str = "") -> str:
        return (
            NO_FIGURE if value is None else self.number(value, decimals, sign) + self("writing.percent_sign")
        )

    def share(self, value: float | None, decimals: int = 1) -> str:
        return self.percent(None if value is None else 100 * value, decimals)

    def tick(self, value: float) -> str:
        """With as many decimals as it needs."""
        return self.digits(f"{value:z,.12g}")

    def rounded(self, value: float) -> str:
        """A figure whose unit is not known: a count in full, or a rate to two decimals."""
        return self.tick(round(value, 2 if abs(value) < 1000 else 0))

    def precise(self, value: float) -> str:
        return self.tick(round(value, 5 if abs(value) < 10 else 1))

    def share_tick(self, value: float) -> str:
        return self.tick(100 * value)

    def count_range(self, low: float | None, high: float | None) -> str:
        if low is None or high is None:
            return NO_FIGURE
        return self("writing.range", low=self.number(low), high=self.number(high))

    def share_range(self, low: float | None, high: float | None) -> str:
        if low is None or high is None:
            return NO_FIGURE
        return self("writing.range", low=self.number(100 * low, 1), high=self.share(high))

    def years(self, years: Iterable[int]) -> str:
        """Runs of years, such as 2000–2003, 2007."""
        runs: list[list[int]] = []
        for year in sorted(set(years)):
            if runs and year == runs[-1][1] + 1:
                runs[-1][1] = year
            else:
                runs.append([year, year])
        return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
