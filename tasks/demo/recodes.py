"""The demo's two household surveys, as the four recodes of a DHS download."""

from pathlib import Path

import numpy as np
import pandas as pd

from .care import ANC_SOURCES, CHILD_SOURCES, DELIVERY_PLACES, HOME, draw_care
from .files import DemoFile, write_stata
from .geography import COUNTRY, REGIONS
from .households import draw_births, draw_members, draw_women
from .truth import Truth

ROUNDS = {2016: "71", 2023: "7A"}  # Year of fieldwork, and the phase and release in the files' names.
PLACES = (
    "government hospital",
    "government health center",
    "government health post",
    "private hospital/clinic",
)
LATEST_BIRTH = ["b3", "b19", "m14", "m2a", "m2b", "m2c", *ANC_SOURCES, "m15", "m17"]
ROSTER_NAMES = {"v003": "hvidx", "v190": "hv270", "sex": "hv104", "v012": "hv105"}

_BACKGROUND = {
    "v024": dict(enumerate(REGIONS, 1)),
    "v025": {1: "urban", 2: "rural"},
    "v190": dict(enumerate(("poorest", "poorer", "middle", "richer", "richest"), 1)),
}
CODES = {
    **_BACKGROUND,
    **{ROSTER_NAMES.get(name, f"h{name}"): labels for name, labels in _BACKGROUND.items()},
    "m15": {HOME: "respondent's home", **dict(zip(DELIVERY_PLACES.tolist(), PLACES, strict=True))},
}
TITLES = {
    name: f"{question}: {place}"
    for question, names in (
        ("Antenatal care", [f"{name}_1" for name in ANC_SOURCES]),
        ("Diarrhea", [f"h12{letter}" for letter in CHILD_SOURCES]),
        ("Fever/cough", [f"h32{letter}" for letter in CHILD_SOURCES]),
    )
    for name, place in zip(names, PLACES, strict=True)
}


def write_household_surveys(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    files = []
    for year, version in ROUNDS.items():
        for recode, records in _recodes(truth, year, rng).items():
            records = records.drop(columns=["district", "mother", "birth_year"], errors="ignore")
            records.insert(0, "hv000" if recode == "PR" else "v000", f"XE{version[0]}")
            path = write_stata(records, folder / f"XE{recode}{version}FL.DTA", CODES, TITLES)
            files.append(DemoFile(path, "dhs", COUNTRY))
    return files


def _recodes(truth: Truth, year: int, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    members = draw_members(truth, year, rng)
    women = draw_women(members, rng)
    women.insert(
        0, "caseid", [f"{c:4}{h:4}{line:3}" for c, h, line in women[["v001", "v002", "v003"]].to_numpy()]
    )
    births = draw_births(truth, women, year, rng)
    children = draw_care(truth, births[births["b19"] < 60], rng)
    latest = children[children["bidx"] == 1].set_index("mother")[LATEST_BIRTH]
    latest = latest.rename(columns=lambda name: f"{name}_01" if name.startswith("b") else f"{name}_1")
    roster = members.rename(
        columns=lambda name: ROSTER_NAMES.get(name, f"h{name}" if name[0] == "v" else name)
    )
    return {
        "IR": women.join(latest),
        "BR": births,
        "KR": children.assign(midx=children["bidx"]),
        "PR": roster.assign(hv102=1, hv103=1),
    }
