"""Synthetic countries whose areas change, with the truth about each."""

from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.tables import TABLES
from healthcov.tasks.refresh import steps

YEARS = range(2021, 2025)
FIRST, END = 12 * YEARS[0], 12 * (YEARS[-1] + 1)
NAMES = ("Alpha", "Bravo", "Charlie", "Delta", "Echo", "Foxtrot", "Golf", "Hotel", "India", "Juliet")
# Services for each birth. DTP1 reaches 90% of the 96% who survive.
SERVICES = {"anc1": 0.936, "dtp1": 0.864}
SEASONS = np.array([1, 1.02, 0.98, 1.01, 0.99, 1.03, 0.97, 1, 1.02, 0.98, 1.01, 0.99])


def month(text):
    return 12 * int(text[:4]) + int(text[5:]) - 1


@dataclass
class Country:
    """`births` are each district's in each month, as a yearly rate, and 0 while it does not exist.

    `listed` says which districts a hierarchy file has (old, new or all), `census` is the year of a census, and
    `population` the borders (old, new, all or current) of the HMIS's population.
    """

    sizes: tuple = (10_000,) * 10
    regions: bool = False
    listed: str | None = None
    census: int | None = None
    population: str | None = None
    projection: str | None = None
    noise: float = 0
    yearly: bool = False
    source: str = "hmis"
    dates: str = ""
    code: str = ""
    silent: set = field(default_factory=set)

    def __post_init__(self):
        names = NAMES[-len(self.sizes) :]
        self.births = {
            name: np.full(END - FIRST, float(size)) for name, size in zip(names, self.sizes, strict=True)
        }
        self.parents = {
            name: ("Coast", "Hills")[at % 2] if self.regions else "" for at, name in enumerate(names)
        }
        self.changed = set()

    def move(self, when, giver, **takers):
        """Each taker gets its part of the giver, which ends if nothing is left."""
        at = month(when) - FIRST
        ground = self.births[giver][at:].copy()
        for name, part in takers.items():
            name = name.replace("_", " ")
            self.parents.setdefault(name, self.parents[giver])
            self.births.setdefault(name, np.zeros(END - FIRST))[at:] += part * ground
            self.changed |= {giver, name}
        self.births[giver][at:] = round(1 - sum(takers.values()), 9) * ground
        return self

    def hush(self, name, first="2021-01", last="2024-12"):
        self.silent |= {(name, at) for at in range(month(first), month(last) + 1)}
        self.changed.add(name)
        return self

    def add(self, name, size, when, beside="Juliet"):
        """A district that was always there, and reports from then on."""
        self.births[name], self.parents[name] = np.full(END - FIRST, float(size)), self.parents[beside]
        self.silent |= {(name, at) for at in range(FIRST, month(when))}
        self.changed.add(name)
        return self

    def true_births(self, name, year):
        names = (
            [name]
            if name in self.births
            else [n for n, above in self.parents.items() if name in (above, None)]
        )
        at = 12 * min(year, YEARS[-1]) - FIRST
        months = slice(at, at + 12) if year <= YEARS[-1] else slice(-1, None)
        return sum(self.births[name][months].mean() for name in names)

    def counts(self):
        random = np.random.default_rng(0)
        rows = [
            (self.code, name, self.parents[name], at // 12, f"{at // 12}-{at % 12 + 1:02}", service, value)
            for name, births in self.births.items()
            for service, reach in SERVICES.items()
            for at, value in enumerate(births * reach / 12 * np.tile(SEASONS, len(YEARS)), FIRST)
            if value and (name, at) not in self.silent
        ]
        rows = pd.DataFrame(
            rows, columns=["country", "area", "parent", "year", "period", "indicator", "value"]
        )
        rows["value"] = (rows["value"] * np.exp(random.normal(0, self.noise, len(rows)))).round()
        if self.yearly or self.source != "hmis":
            rows = rows.assign(period=rows["year"].astype(str))
            rows = rows.groupby(list(rows.columns[:-1]), as_index=False)["value"].sum()
        return rows.assign(parent="") if self.listed else rows

    def _on(self, borders, year):
        """The districts' births on the borders of the first month, the last, both, or the year's January."""
        columns = {"old": [0], "new": [-1], "all": [0, -1], "current": [12 * year - FIRST]}[borders]
        return {name: births[at] for at in columns for name, births in self.births.items() if births[at]}

    def _rows(self, borders, years):
        return pd.DataFrame(
            {"country": self.code, "area": name, "parent": self.parents[name], "year": year, "value": value}
            for year in years
            for name, value in self._on(borders, year).items()
        )

    def files(self):
        nation = {"country": self.code, "area": "", "parent": ""}
        projected = {"source": "projection", "base_year": 2019}
        years = range(2019, 2028)
        yield (
            "births",
            pd.DataFrame(nation | {"year": years, "births": self.true_births(None, 2021)} | projected),
        )
        yield "rates", pd.DataFrame([{"country": self.code, "year": 2023, "rate": "imr", "value": 40}])
        counts = self.counts()
        if self.source == "hmis":
            yield "hmis", counts.drop(columns="year")
        elif self.source == "programme":
            doses = counts[counts["indicator"] == "dtp1"].drop(columns="period")
            yield (
                "programme",
                doses.rename(columns={"indicator": "vaccine", "value": "doses"}).assign(target=None),
            )
        elif self.source == "fp":
            visits = counts[counts["indicator"] == "dtp1"].drop(columns=["year", "indicator"])
            yield "fp", visits.assign(data_type="visits", method="pill")
        if self.listed:
            yield "areas", self._rows(self.listed, [2021])[["country", "area", "parent"]]
        if self.census:
            rows = self._rows("old" if self.census < YEARS[0] else "current", [self.census])
            yield "census", rows.assign(population=30 * rows.pop("value"))
        if self.projection:
            yield (
                "births",
                self._rows(self.projection, YEARS).rename(columns={"value": "births"}).assign(**projected),
            )
        if self.population:
            rows = self._rows(self.population, YEARS).rename(columns={"year": "period"})
            yield "hmis", rows.assign(indicator="live_births", **({"parent": ""} if self.listed else {}))
        if self.dates:
            rows = [[self.code, *row.replace("KEN", self.code).split(",")] for row in self.dates.split("; ")]
            yield "dates", pd.DataFrame(rows, columns=["country", "area", "parent", "valid_from", "valid_to"])


@pytest.fixture(scope="session")
def country():
    return Country


@pytest.fixture(scope="session")
def published(make_project, tables_of):
    """Puts countries through the steps together, which takes little longer than one. Gives each one's tables."""

    def run(countries, settings="", names=("service_counts", "target_population", "admin_coverage")):
        files = {}
        for at, one in enumerate(countries):
            one.code = f"X{chr(65 + at // 26)}{chr(65 + at % 26)}"
            for kind, rows in one.files():
                files.setdefault(kind, []).append(rows)
        project = make_project(settings)
        for kind, frames in files.items():
            pd.concat(frames).to_csv(project.root / f"{kind}.csv", index=False)
        project.ingest([project.root / f"{kind}.csv" for kind in files])
        needed = tuple(steps.steps_before(TABLES[name] for name in ("areas", *names)))
        with pytest.MonkeyPatch.context() as patch:
            # Every step writes checks, and the others are slow.
            patch.setattr(steps, "all_steps", lambda: needed)
            tables = vars(tables_of(project, "areas", "checks", *names))
        area_names = tables["areas"].set_index("area_id")["area"]
        for name, rows in tables.items():
            rows = rows.assign(area=rows["area_id"].map(area_names))
            tables[name] = rows[rows["is_preferred"]] if "is_preferred" in rows else rows
        return [
            SimpleNamespace(**{name: rows[rows["country"] == one.code] for name, rows in tables.items()})
            for one in countries
        ]

    return run
