"""Every sentence of a release, made from a code and its figures.

messages/ has a file for each room. A table there is named for a check, or for whatever else the sentences are about:

    [wpp_comparison]
    title = ["English", "French"]   the heading of a flag
    lack = ["English", "French"]    the same for a `missing` row, where `title` would mislead
    topic = "wpp"                   shared by checks that see one fault, so that it takes one place among findings
    too_high = ["English", "French"]   any other key is a sentence, here with the code `wpp_comparison.too_high`

A method writes no words. It gives `sentence(code, value=...)` in Python, `sentences(rows, code)` for a frame, or
`sentence(code, struct_pack(value, ...))` in SQL. Each is a line of JSON, so sentences are joined as any text is, and
pass through interim tables. They are put into both languages when a step's published table is stored.
A sentence whose figure is null is left out. forms.py lists how a figure may be written.
"""

import json
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

import pandas as pd

from .forms import figures_in, writer
from .language import Language, with_french_spacing, word_file

MESSAGES = Path(__file__).with_name("messages")
HEADINGS = ("title", "lack", "topic")
SENTENCE_MACRO = """
    create or replace temp macro sentence
        (code) as '["' || code || '",{}]' || chr(10),
        (code, figures) as '["' || code || '",' || to_json(figures)::varchar || ']' || chr(10);"""

_encoded = json.JSONEncoder(
    separators=(",", ":"), default=lambda value: value.tolist() if hasattr(value, "tolist") else _other(value)
).encode


def _other(value: Any) -> Any:
    return None if value is pd.NA else sorted(value) if isinstance(value, set | frozenset) else list(value)


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for path in sorted(MESSAGES.glob("*.toml")):
        for name, entry in word_file(path).items():
            entries[name] = entries.get(name, {}) | entry
    return entries


def templates_of(code: str) -> list[str]:
    name, key = code.split(".")
    return catalogue()[name][key]


def figures_named(template: str) -> list[str]:
    fields = [(name, form or "") for _, name, form, _ in Formatter().parse(template) if name]
    return sorted({figure for name, form in fields for figure in figures_in(name, form)})


def sentence(code: str, /, **figures: Any) -> str:
    return _encoded([code, figures]) + "\n"


def sentences(rows: pd.DataFrame, code: str) -> pd.Series:
    """A sentence for each row, whose columns hold the figures."""
    names = figures_named(templates_of(code)[0])
    if not names or rows.empty:
        return pd.Series(sentence(code), index=rows.index, dtype="str")
    records = zip(*(rows[name].tolist() for name in names), strict=True)
    lines = [sentence(code, **dict(zip(names, record, strict=True))) for record in records]
    return pd.Series(lines, index=rows.index, dtype="str")


def said_where(rows: pd.DataFrame, applies: pd.Series, code: str) -> pd.Series:
    """A sentence for the rows to which it applies, and an empty text for the others."""
    return sentences(rows[applies], code).reindex(rows.index, fill_value="")


def in_words(said: str, language: str = "en") -> str:
    """What `sentence` and its kin gave, for a person."""
    return " ".join(_each_in_words(said, language))


def _each_in_words(said: str, language: str) -> list[str]:
    texts = [_line_in_words(line, language) for line in said.split("\n") if line]
    return [text for text in texts if text]


@lru_cache(maxsize=2**14)
def _line_in_words(line: str, language: str) -> str:
    """Rows that differ in one sentence mostly share the others."""
    code, figures = json.loads(line)
    return _filler(code, language)(figures)


@cache
def _language(name: str) -> Language:
    return Language(name)


@cache
def _filler(code: str, name: str) -> Callable[[Mapping[str, Any]], str]:
    language = _language(name)
    template = templates_of(code)[language.is_french]
    needed = figures_named(template)
    # Spaced apart from the fields, whose colons and per cent signs are no punctuation.
    parsed = list(Formatter().parse(template))
    joined = "\0".join(text for text, *_ in parsed)
    texts = (with_french_spacing(joined) if language.is_french else joined).split("\0")
    writers = [
        writer(figure, form or "", language, lambda said: _each_in_words(said, name)) if figure else None
        for _, figure, form, _ in parsed
    ]

    def fill(figures: Mapping[str, Any]) -> str:
        # NaN is the one value that differs from itself.
        if any(figures[figure] is None or figures[figure] != figures[figure] for figure in needed):
            return ""
        return "".join(
            [text + write(figures) if write else text for text, write in zip(texts, writers, strict=True)]
        )

    return fill
