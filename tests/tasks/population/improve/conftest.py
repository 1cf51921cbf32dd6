"""Part II on frames, for one synthetic country, XEX."""

import pandas as pd
import pytest

from healthcov.schemas.settings.population import PopulationSettings
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs


class Estimated:
    """`censuses` is {year: {area: {age group: persons}}}. WPP gives the nation 100,000 births a year."""

    def __init__(self, censuses=None, tables=None, parents=None, has_wpp=True, **settings):
        frames = {name: pd.DataFrame(rows) for name, rows in (tables or {}).items()}
        if censuses:
            frames["census"] = pd.DataFrame(
                {"area_id": area, "year": year, "age_group": ages, "population": persons}
                for year, areas in censuses.items()
                for area, groups in areas.items()
                for ages, persons in groups.items()
            )
        if has_wpp:
            frames["wpp"] = pd.DataFrame(
                {"year": year, "revision": 2024, "series": series, "value": value}
                for year in range(1990, 2031)
                for series, value in (("births", 100_000), ("imr", 50))
            )
        if parents:
            levels = {area: 1 if parent == "XEX" else 2 for area, parent in parents.items()} | {"XEX": 0}
            frames["areas"] = pd.DataFrame(
                {"area_id": area, "area": area, "area_level": level, "parent_area_id": parents.get(area)}
                for area, level in levels.items()
            ).assign(is_placed=True, is_defined=True)
        frames = {name: rows.assign(country="XEX") for name, rows in frames.items()}
        targets = estimate_targets(PopulationInputs(frames, PopulationSettings(**settings), 2026))
        self.rows, self.checks, self.future_births = targets.rows, targets.checks, targets.future_births

    def series(self, area, method=None, target="births"):
        """One method's rows by year, or else the guide's choice."""
        rows = self.rows[(self.rows["area_id"] == area) & (self.rows["target"] == target)]
        rows = rows[rows["method"] == method] if method else rows[rows["is_preferred"]]
        return rows.assign(width=rows["ci_high"] / rows["value"]).set_index("year").sort_index()

    def findings(self, name):
        return self.checks[(self.checks["check_name"] == name) & (self.checks["status"] != "pass")]


@pytest.fixture(scope="session")
def estimated():
    return Estimated
