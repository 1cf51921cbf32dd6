"""A small synthetic survey, as DHS recodes, and ways to save and estimate it."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from healthcov.schemas.settings.loading import parse_settings
from healthcov.tasks.readers.contract import SourceFile
from healthcov.tasks.readers.surveys import read_surveys
from healthcov.tasks.surveys.estimates import estimate_survey

CLUSTERS, WOMEN = 24, 720
INTERVIEW = 12 * (2018 - 1900) + 6  # June 2018
REGIONS = {1: "North", 2: "South"}
KEY = ["area_id", "subgroup", "indicator"]


def _women(rng):
    cluster = np.arange(WOMEN) % CLUSTERS
    method = rng.choice([0, 2, 3], WOMEN, p=[0.65, 0.05, 0.3])
    return pd.DataFrame(
        {
            "caseid": [f"{number:8}" for number in range(WOMEN)],
            "v000": "KE7",
            "v001": cluster + 1,
            "v005": rng.integers(500_000, 2_000_000, CLUSTERS)[cluster],
            "v008": INTERVIEW + cluster % 3,
            "v011": INTERVIEW - rng.integers(15 * 12, 49 * 12, WOMEN),
            "v020": 0,
            "v021": cluster + 1,
            "v022": cluster // 6 + 1,
            "v024": cluster // 12 + 1,
            "v025": cluster // 6 % 2 + 1,
            "v190": rng.integers(1, 6, WOMEN),
            "v313": method,
            "v502": rng.choice([0, 1, 2], WOMEN, p=[0.3, 0.6, 0.1]),
            "v528": rng.choice([3, 31], WOMEN),
            "v626a": np.where(method > 0, 3, rng.choice([1, 2, 7], WOMEN)),
        }
    )


def _births(women, rng):
    rows = women.loc[women.index.repeat(10)]
    rows = rows.assign(b3=rows["v008"] - np.tile(14 * np.arange(10), WOMEN) - rng.integers(0, 14, len(rows)))
    rows = rows[(rows["b3"] - rows["v011"] >= 180) & (rng.random(len(rows)) < 0.3)].reset_index(drop=True)
    count, age = len(rows), rows["v008"] - rows["b3"]
    death_age = pd.Series(rng.choice([0, 0, 4, 18, 40], count)).where(rng.random(count) < 0.15)
    rows = rows.assign(bidx=rows.groupby("caseid").cumcount() + 1, b7=death_age.where(death_age <= age))

    def answers(asked, **choices):
        return {name: np.where(asked, rng.choice(codes, count), np.nan) for name, codes in choices.items()}

    doses, is_child = rng.integers(0, 4, count), (age < 60) & rows["b7"].isna()
    return rows.assign(
        b5=rows["b7"].isna().astype(int),
        **answers(age < 60, m15=[11, 21, 22, 31], m17=[0] * 14 + [1]),
        **answers(
            (age < 60) & (rows["bidx"] == 1),
            m14=[0, 2, 4, 9, 98],
            m2a=[0, 1],
            m2b=[0, 1],
            m2c=[0],
            m57e=[0, 1],
        ),
        **answers(is_child, h2=[0, 1, 2], h9=[0, 1, 2, 8], h11=[0, 2], h12z=[0, 1], h22=[0, 1], h32z=[0, 1]),
        **answers(is_child, h31b=[0, 1], h31c=[1, 2, 3], h13=[0, 1, 2]),
        **{
            name: np.where(is_child, doses > number, np.nan) for number, name in enumerate(["h3", "h5", "h7"])
        },
    )


def _members(women, rng):
    homes = women.loc[
        women.index.repeat(4), ["v000", "v001", "v005", "v008", "v021", "v022", "v024", "v025", "v190"]
    ]
    homes = homes.rename(columns=lambda name: "hv270" if name == "v190" else f"h{name}").reset_index(
        drop=True
    )
    count = len(homes)
    return homes.assign(hvidx=1, hv103=1, hv104=rng.integers(1, 3, count), hv105=rng.integers(0, 60, count))


@pytest.fixture(scope="session")
def recodes():
    """Tests must not change these frames."""
    rng = np.random.default_rng(7)
    women = _women(rng)
    births = _births(women, rng)
    latest = births[births["bidx"] == 1].set_index("caseid")[["b3", "m14", "m2a", "m2b", "m2c", "m57e"]]
    latest = latest.rename(columns=lambda name: f"{name}_01" if name == "b3" else f"{name}_1")
    return {
        "IR": women.join(latest, on="caseid"),
        "BR": births,
        "KR": births[births["v008"] - births["b3"] < 60].reset_index(drop=True),
        "PR": _members(women, rng),
    }


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Writes frames by file name, in the format of its ending."""

    def write(frames):
        folder = tmp_path_factory.mktemp("survey")
        for name, frame in frames.items():
            labels = {column: REGIONS for column in frame if column.lower() in ("v024", "hv024", "hh7")}
            if name.endswith(".csv"):
                frame.to_csv(folder / name, index=False)
            elif name.endswith(".sav"):
                pyreadstat.write_sav(frame, folder / name, variable_value_labels=labels)
            else:
                frame.to_stata(folder / name, write_index=False, value_labels=labels)
        return [folder / name for name in frames]

    return write


class Outcome:
    """What some files give."""

    def __init__(self, files):
        self.surveys = read_surveys(files, files[0].settings)
        self.survey = self.surveys[0]
        self.notes = " ".join(note for file in files for note in file.notes)
        self.results = estimate_survey(self.survey, files[0].settings.csection.need)
        self.table = self.results.table.set_index(KEY).sort_index()
        self.national = self.table.loc[self.survey.country].loc["all"] if len(self.table) else self.table
        self.lacks = {code: str(reason) for code, reason in self.results.unavailable.items()}

    def assert_agrees(self, other, indicators, columns=("estimate", "se", "n")):
        ours, theirs = (
            one.table.rename(index={one.survey.country: "nation"}).query(
                "indicator in @codes", local_dict={"codes": list(indicators)}
            )
            for one in (self, other)
        )
        assert set(ours.index.get_level_values("indicator")) == set(indicators)
        pd.testing.assert_frame_equal(
            ours.sort_index()[list(columns)], theirs.sort_index()[list(columns)], rtol=1e-9, check_dtype=False
        )


@pytest.fixture(scope="session")
def estimate(save):
    """Saves, reads and estimates. A key such as IR stands for that recode's usual name."""

    def run(frames, settings="", country=None, year=None, options=None):
        paths = save({name if "." in name else f"KE{name}71FL.DTA": frame for name, frame in frames.items()})
        parsed = parse_settings(settings.encode())
        own = [(options or {}).get(path.name, {}) for path in paths]
        return Outcome(
            [
                SourceFile(path, path.name, parsed, None, country, year, one)
                for path, one in zip(paths, own, strict=True)
            ]
        )

    return run


@pytest.fixture(scope="session")
def baseline(estimate, recodes):
    return estimate(recodes)
