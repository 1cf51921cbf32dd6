"""Putting together and taking apart the sentences that say how a figure was made."""

import re
from collections.abc import Mapping

import pandas as pd

from ..common.wording.sentences import in_words, sentence, sentences


def first_that_applies(rows: pd.DataFrame, tests: Mapping[str, pd.Series]) -> pd.Series:
    """For each row, the sentence of the first code whose test it meets, or null."""
    said = pd.Series(None, index=rows.index, dtype="str")
    for code, applies in tests.items():
        said = said.fillna(sentences(rows[applies & said.isna()], code))
    return said


def wrapped(said: pd.Series, code: str, name: str, **figures: str) -> pd.Series:
    """Each text as the figure `name` of another sentence. Few of them differ."""
    outer = {text: sentence(code, **{name: text}, **figures) for text in said.unique()}
    return said.map(outer).astype("str")


def for_reading(rows: pd.DataFrame, column: str, language: str | None) -> pd.DataFrame:
    """With the column's sentences in a language. With none they stay as they are, for a step to store."""
    if language is None or column not in rows:
        return rows
    texts = {said: in_words(said, language) or None for said in rows[column].dropna().unique()}
    return rows.assign(**{column: rows[column].map(texts).astype("str")})


def without(said: pd.Series, code: str) -> pd.Series:
    return said.str.replace(_line_of(code), "", regex=True)


def only(said: pd.Series, code: str) -> pd.Series:
    return said.astype("str").str.extract(f"({_line_of(code)})")[0].fillna("")


def _line_of(code: str) -> str:
    """Within another sentence its quotes are escaped, so that it is not found there."""
    return rf'\["{re.escape(code)}",.*\n'
