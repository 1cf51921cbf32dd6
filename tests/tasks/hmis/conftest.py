from dataclasses import replace

import pandas as pd
import pytest

from healthcov.schemas.tables.hmis import SERVICE_COUNTS
from healthcov.tasks.hmis.task import STEPS, check_and_adjust
from healthcov.tasks.refresh.step_inputs import step_inputs


@pytest.fixture(scope="session")
def expected(shared):
    """Reads a table of reference results, with the indicators under our codes."""
    codes = {"penta1": "dtp1", "penta3": "dtp3", "measles1": "mcv1", "measles2": "mcv2"}
    codes |= {"instdeliveries": "facility_delivery", "instlivebirths": "facility_live_births"}
    codes |= {"anc1/penta1": "anc1/dtp1", "penta1/penta3": "dtp1/dtp3", "dhis2": "hmis", "un": "wpp"}

    def read(name):
        rows = pd.read_csv(shared / "expected" / "hmis" / f"{name}.csv").replace(codes).rename(columns=codes)
        if "level" in rows:
            rows["area_level"] = rows.pop("level").map({"national": 0, "region": 1, "district": 2})
            rows["area"] = rows["area"].replace("KEN", "Kenya")
        return rows.rename(columns={"district": "area", "source": "method", "iso3": "country"})

    return read


@pytest.fixture(scope="session")
def workbook_project(shared, expected, make_project):
    """A project of one of Countdown's workbooks, with the reference's parameters, UN births and rule for outliers."""

    def make(country, workbook):
        parameters = expected("input-parameters").set_index("country").loc[country]
        project = make_project(
            f"[countries.{country}.hmis]\nkeep_common_changes = false\n"
            + "".join(f"{name} = {value}\n" for name, value in parameters.items())
        )
        un = expected("input-un").query("country == @country")
        wpp = project.root / "WPP2024_Demographic_Indicators_Medium.csv"
        columns = {
            "ISO3_code": country,
            "Variant": "Medium",
            "Time": un["year"],
            "CBR": un["crude_birth_rate"],
        }
        pd.DataFrame(
            columns | {"TPopulation1July": un["population"] / 1000, "Births": un["births"] / 1000}
        ).to_csv(wpp, index=False)
        project.ingest([shared / "data" / "hmis" / "countdown" / workbook, wpp])
        return project

    return make


@pytest.fixture(scope="session")
def adjusted():
    """What the step `hmis_counts` makes of a project, with some of the settings of `[hmis]` changed."""

    def compute(project, **changes):
        reads = next(step.reads for step in STEPS if SERVICE_COUNTS in step.writes)
        with step_inputs(project.folder, reads) as inputs:
            hmis = inputs.settings.hmis.model_copy(update=changes)
            settings = inputs.settings.model_copy(update={"hmis": hmis})
            results = check_and_adjust(replace(inputs, settings=settings))
            return {table.name: rows.df() for table, rows in results.items()}

    return compute
