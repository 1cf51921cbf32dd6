import duckdb
import pandas as pd
import pytest

from healthcov.schemas.settings.loading import parse_settings
from healthcov.schemas.sql import no_rows
from healthcov.schemas.tables.coverage import ADMIN_COVERAGE, TARGET_POPULATION
from healthcov.tasks.common.step import StepInputs
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.coverage.task import STEPS
from healthcov.tasks.hmis.task import STEPS as HMIS_STEPS
from healthcov.tasks.surveys.evidence.step import EVIDENCE_STEP

# What a row of any table holds unless a test says otherwise.
USUAL = {
    "country": "XEX",
    "year": 2020,
    "is_placed": True,
    "is_defined": True,
    "is_territory": True,
    "is_listed": True,
    "is_annual": True,
    "months": 12,
    "adjustment": "none",
    "is_suspect": False,
    "is_partial": False,
    "share_present": 1.0,
    "subgroup": "all",
    "status": "ok",
}


def worded(table, frame):
    """The frame with its sentences as they are published."""
    texts = {}
    for column in table.columns:
        if column.french_of in frame:
            said = frame[column.french_of].astype(object)
            for name, language in ((column.french_of, "en"), (column.name, "fr")):
                words = [in_words(each, language) or None if isinstance(each, str) else None for each in said]
                texts[name] = pd.Series(words, index=frame.index, dtype="str")
    return frame.assign(**texts)


@pytest.fixture(scope="session")
def settle():
    """Runs the steps from adjusted counts to coverage on lists of rows; returns what they write."""
    every_step = [EVIDENCE_STEP, HMIS_STEPS[-1], *STEPS]

    def run(settings="", until=None, **given):
        names = [step.name for step in every_step]
        steps = every_step[: names.index(until) + 1] if until else every_step
        sql = duckdb.connect()
        for table in {table for step in steps for table in step.reads}:
            columns = [
                c.but(name="area_id") if table.names_areas and c.name == "area" else c for c in table.columns
            ]
            sql.execute(f"create table {table.name} as {no_rows(columns)}")
            usual = {c.name: USUAL[c.name] for c in columns if c.name in USUAL}
            if rows := given.pop(table.name, None):
                sql.register("given", pd.DataFrame([usual | row for row in rows]))
                sql.execute(f"insert into {table.name} by name from given")
        assert not given
        inputs = StepInputs(("XEX",), parse_settings(settings.encode()), frozenset(), 2026, sql, {}, {})
        written = {}
        for step in steps:
            for table, rows in step.compute(inputs).items():
                frame = rows if isinstance(rows, pd.DataFrame) else rows.df()
                written[table.name] = pd.concat(
                    [written.get(table.name), worded(table, frame)], ignore_index=True
                )
                if len(frame) and any(table in later.reads for later in steps):
                    sql.register("written", frame)
                    sql.execute(f"insert into {table.name} by name from written")
        for table in (TARGET_POPULATION, ADMIN_COVERAGE):
            if (rows := written.get(table.name)) is None:
                continue
            assert not rows.duplicated(table.key_names).any()
            preferred = rows.groupby(table.key_names[:-1])["is_preferred"].sum()
            assert preferred.isin([1] if table is TARGET_POPULATION else [0, 1]).all()
        return written

    return run
