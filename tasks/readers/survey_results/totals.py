"""A report's rows named Total. Coverage is never added up, so such a row is a result: whose, is the question."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from ...areas.names import name_key
from ...common.countries import country_code
from ...common.frames import listed
from ...common.text import plain_words
from ..contract import SourceFile
from ..table import Rows, filled_down, is_area_total, names_the_nation

_OF_THE_NATION = re.compile(
    r"(grand total|total general|((total|ensemble|moyenne|niveau) (du )?)?(nationale?|pays)"
    r"|(national|country) (total|average)|(whole|entire|total) country|tout le pays)"
)
_OF_EVERYONE = re.compile(r"(totale?|totals|totaux|ensemble|overall|global)( 15 49)?|toutes( les)? regions")
_OF_A_PART = re.compile(r"(sub|sous) ?tota(l|ls|ux)")
_WORD = r"(?:(?:sub|sous) ?)?total|ensemble"
_OF_A_NAME = re.compile(rf"(?:{_WORD}) (.+)|(.+?) (?:{_WORD})")
_SURVEY = ["country", "year", "source"]
_REMEDY = (
    "Write the name of the area that it is for, or National with no parent for the nation; or remove the row"
)


@dataclass(frozen=True)
class _Place:
    area: str = ""
    parent: str = ""


def with_totals_placed(file: SourceFile, rows: Rows) -> Rows:
    """Gives each total to the nation, its parent or the area that it names, and records a fault where in doubt."""
    frame = rows.frame.reset_index(drop=True)
    if "area" not in frame:
        return rows
    texts = frame.reindex(columns=["source", "area", "parent", "area_text"]).astype("str").fillna("")
    keys = frame[["country", "year", "indicator", "estimate"]].join(texts)
    keys["parent"] = keys["parent"].mask(_where(keys["parent"], _names_all), "")
    is_total = _where(keys["area"], _is_total)
    doubts = _filled_down_doubts(file, keys, is_total)
    places: dict[int, _Place] = {}
    for _, survey in keys.groupby(_SURVEY) if is_total.any() else ():
        totals, others = survey[is_total[survey.index]], survey[~is_total[survey.index]]
        for _, alike in totals.groupby(["area", "parent"]):
            place = _place_of(file, alike, others)
            if isinstance(place, str):
                doubts |= dict.fromkeys(alike.index, place)
            else:
                places |= dict.fromkeys(alike.index, place)
    keys.loc[list(places), "area"] = [place.area for place in places.values()]
    keys.loc[list(places), "parent"] = [place.parent for place in places.values()]
    doubts = _rival_doubts(keys, list(places)) | doubts
    rows = replace(rows, frame=frame.assign(area=keys["area"], parent=keys["parent"]))
    problems = pd.Series(
        {at: f"{keys['area_text'][at] or frame['area'][at]!r} {doubt}" for at, doubt in doubts.items()}
    )
    for problem, own in problems.groupby(problems):
        rows.fault(file, frame.index.isin(own.index), "area", str(problem), _REMEDY)
    if readings := {f"{frame['area'][at]!r} as {place.area or 'the nation'}" for at, place in places.items()}:
        file.note(f"Totals were read as an area's own result: {listed(readings)}.")
    return replace(rows, frame=rows.frame.drop(index=list(doubts)))


def _place_of(file: SourceFile, totals: pd.DataFrame, others: pd.DataFrame) -> _Place | str:
    """For a survey's totals of one label and parent: whose they are, or why that cannot be told."""
    country, label, parent = totals.iloc[0][["country", "area", "parent"]]
    plain, names_parent = plain_words(label), bool(parent) and not names_the_nation(file, parent, country)
    if _OF_THE_NATION.fullmatch(plain):
        return f"could be the nation or its parent, {parent}" if names_parent else _Place()
    if names_parent and (_OF_EVERYONE.fullmatch(plain) or _OF_A_PART.fullmatch(plain)):
        return _Place(parent)
    if _OF_EVERYONE.fullmatch(plain):
        parents = set(others["parent"][others["area"] != ""])
        only = parents.pop() if len(parents) == 1 and not parent else ""
        if only and not names_the_nation(file, only, country):
            return f"could be the nation or {only}, where all the survey's areas lie"
        return _Place()
    if not _OF_A_PART.fullmatch(plain) and (named := _OF_A_NAME.fullmatch(plain)):
        name = named[1] or named[2]
        if names_the_nation(file, name, country) and not names_parent:
            return _Place()
        if len(name) > 3 and country_code(name, file.settings) == country:
            return "could be the nation or an area within it"
        known = {name_key(one): one for one in {*others["area"], *others["parent"], parent} if one}
        if area := known.get(name_key(name)):
            return _Place(area, "" if area == parent else parent)
    return "is a total, and nothing says of which area"


def _rival_doubts(keys: pd.DataFrame, placed: list[int]) -> dict[int, str]:
    """A total under each group of districts cannot be the nation's every time."""
    if not placed:
        return {}
    results = keys.groupby([*_SURVEY, "indicator", "area", "parent"])["estimate"].transform("nunique")
    return {
        at: f"would be {keys['area'][at] or 'the nation'}'s result, but another row gives that differently"
        for at in placed
        if results[at] > 1
    }


def _filled_down_doubts(file: SourceFile, keys: pd.DataFrame, is_total: pd.Series) -> dict[int, str]:
    """The total at the foot of a table takes the last region's name, if the parents are filled down."""
    if "parent" not in filled_down(file):
        return {}
    # Reading has already given a row named National to its parent.
    is_renamed = (keys["area_text"] != "") & (keys["area_text"] != keys["area"])
    is_bare = is_renamed | (is_total & ~_where(keys["area"], _names_area))
    owners = keys["parent"].mask(is_renamed, keys["area"])
    doubts = {}
    for _, survey in keys[owners != ""].groupby(_SURVEY):
        totals = survey.index[is_bare[survey.index]]
        if owners[totals].nunique() == 1:
            doubts |= dict.fromkeys(
                totals, f"could be the nation or {owners[totals[0]]}, the parent filled down"
            )
    return doubts


def _is_total(label: str) -> bool:
    return is_area_total(label) or _names_all(label) or plain_words(label).startswith("ensemble ")


def _names_all(label: str) -> bool:
    return bool(_OF_EVERYONE.fullmatch(plain_words(label)) or _OF_THE_NATION.fullmatch(plain_words(label)))


def _names_area(label: str) -> bool:
    plain = plain_words(label)
    return bool(_OF_A_NAME.fullmatch(plain)) and not (_names_all(plain) or _OF_A_PART.fullmatch(plain))


def _where(labels: pd.Series, test: Callable[[str], bool]) -> pd.Series:
    return labels.isin([label for label in labels.unique() if test(label)])
