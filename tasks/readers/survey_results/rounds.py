"""Regions whose spelling changes from one survey of a file to the next."""

from collections import defaultdict

import pandas as pd

from ...areas.names import loose_name_key, may_be_one_area, name_key, proper_words
from ..contract import SourceFile

Round = tuple[int, str]


def with_one_spelling(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    """Nairobi in one survey and Nairobi City in the next are one area, as they would be in two files."""
    rounds_of: dict[tuple[str, str], dict[str, set[Round]]] = defaultdict(lambda: defaultdict(set))
    listed = frame[["country", "parent", "area", "year", "source"]].drop_duplicates()
    for country, parent, area, year, source in listed.itertuples(index=False):
        rounds_of[country, parent][area].add((year, source))
    renamed = {
        (*place, name): plainest
        for place, rounds in rounds_of.items()
        for name, plainest in _respellings(rounds).items()
    }
    if not renamed:
        return frame
    pairs = ", ".join(f"{name!r} as {plainest!r}" for (*_, name), plainest in renamed.items())
    file.note(f"Read as one area, spelt differently between surveys: {pairs}.")
    places = zip(frame["country"], frame["parent"], frame["area"], strict=True)
    return frame.assign(area=[renamed.get(place) or place[-1] for place in places])


def _respellings(rounds: dict[str, set[Round]]) -> dict[str, str]:
    spellings = defaultdict(list)
    for name in sorted(rounds, key=lambda name: (len(name_key(name)), -max(rounds[name])[0], name)):
        spellings[loose_name_key(name)].append(name)
    return {
        name: plainest
        for plainest, *others in spellings.values()
        for name in others
        if name_key(name) == name_key(plainest)
        or (may_be_one_area(name, plainest) and not _is_a_part(name, rounds))
        if not rounds[name] & rounds[plainest]
    }


def _is_a_part(name: str, rounds: dict[str, set[Round]]) -> bool:
    """Lilongwe City is not all of Lilongwe in a survey that also has Lilongwe Rural."""
    words = set(proper_words(name))
    return any(
        other != name and rounds[other] & rounds[name] and words <= set(proper_words(other))
        for other in rounds
    )
