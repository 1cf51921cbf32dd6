"""The DHS Program's regions. Two dots before a name put it within the last name that has fewer."""

import re
from collections import defaultdict

import pandas as pd

from ...areas.names import LEVEL_WORDS, name_key
from ...common.frames import is_among, listed
from ...common.text import fold, words_of
from ..contract import SourceFile

OPTION = "regions"
_CHOICES = ("finest", "widest", "nested")
_REGION_WORDS = LEVEL_WORDS | {f"{word}s" for word in LEVEL_WORDS} | {"counties"}
# A spreadsheet corrects three dots to an ellipsis.
_DOTS = re.compile(r"[.… ]*")
_TODAYS = re.compile(r"\s*\((post|since|after|from|>=?|≥)[ -]*\d{4}\)$", re.IGNORECASE)
_SURVEY = ["country", "year", "source"]


def is_region(category: str) -> bool:
    return any(word in _REGION_WORDS for word in words_of(category)[:1])


def with_ancestry(regions: pd.DataFrame) -> pd.DataFrame:
    """Adds `area`, `depth` and `parent`. All indicators' rows count, since any one may lack a region."""
    is_ordered = regions["order"].notna().all()
    lists = _SURVEY if is_ordered else [*_SURVEY, "indicator_id", "indicator_label", "by"]
    regions = regions.sort_values("order" if is_ordered else "source_row", kind="stable")
    above: dict[tuple[object, ...], dict[int, str]] = defaultdict(dict)
    places = []
    for *key, label in zip(*(regions[name].tolist() for name in [*lists, "label"]), strict=True):
        depth, name = _depth_and_name(label)
        wider = {level: other for level, other in above[tuple(key)].items() if level < depth}
        places.append((name, depth, wider.get(depth - 1, "")))
        above[tuple(key)] = wider | {depth: name}
    found = pd.DataFrame(places, columns=["area", "depth", "parent"], index=regions.index)
    return regions.join(found.astype({"area": "str", "depth": int, "parent": "str"})).sort_index()


def chosen_regions(file: SourceFile, regions: pd.DataFrame) -> pd.DataFrame:
    """By default the smallest regions, without parents: a survey's groupings should not move a project's areas."""
    choice = fold(file.options.get(OPTION, _CHOICES[0]))
    if choice not in _CHOICES:
        problem = f"--set {OPTION}={file.options[OPTION]} is not understood"
        raise file.refusal(problem, f"Use one of: {', '.join(_CHOICES)}")
    if choice == "widest":
        is_left_out = regions["depth"] > 0
    else:
        regions = _wider_namesakes_renamed(file, regions)
        parents = regions.assign(area=regions["parent"], depth=regions["depth"] - 1)
        is_left_out = is_among(regions, parents, [*_SURVEY, "indicator", "area", "depth"])
    if choice == "nested":
        # A region whose only part has its name is that part.
        is_own_part = regions["area"] == regions["parent"]
        return regions[~is_own_part]
    if is_left_out.any():
        reason = "within wider regions" if choice == "widest" else "their parts are given"
        file.note(
            f"Left out, as {reason}: {listed(map(repr, set(regions['area'][is_left_out])), most=12)}. "
            f"With --set {OPTION}=nested all are read, each under its parent."
        )
    regions = regions[~is_left_out]
    has_namesake = regions.groupby([*_SURVEY, "indicator", "area"])["parent"].transform("nunique") > 1
    return regions.assign(parent=regions["parent"].where(has_namesake, ""))


def _depth_and_name(label: str) -> tuple[int, str]:
    """`Western (post 2022)` is today's Western, and `Western (pre 2022)` is another area."""
    name = label[len(_DOTS.findall(label)[0]) :]
    dots = label.removesuffix(name).replace("…", "...").count(".")
    return (dots + 1) // 2, re.sub(r"\(< ?(?=\d{4}\))", "(pre ", _TODAYS.sub("", name))


def _wider_namesakes_renamed(file: SourceFile, regions: pd.DataFrame) -> pd.DataFrame:
    """Where a region gives its name to one of several parts, an earlier survey of the whole is not of that part."""
    parts = regions[regions["parent"] != ""]
    has_siblings = parts.groupby(["country", "parent", "depth"])["area"].transform("nunique") > 1
    heirs = parts[has_siblings & (parts["area"].map(name_key) == parts["parent"].map(name_key))]
    if heirs.empty:
        return regions
    names = listed(map(repr, set(heirs["parent"])))
    file.note(f"A region and one of its parts share a name, so the region's ends in '(wider)': {names}.")
    wholes = heirs.assign(area=heirs["parent"], depth=heirs["depth"] - 1)
    is_whole = is_among(regions, wholes, ["country", "area", "depth"])
    is_part = is_among(regions, heirs, ["country", "parent", "depth"])
    return regions.assign(
        area=regions["area"].mask(is_whole, regions["area"] + " (wider)"),
        parent=regions["parent"].mask(is_part, regions["parent"] + " (wider)"),
    )
