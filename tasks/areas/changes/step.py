"""The step that publishes the areas, with the dates at which the data show them to end or begin."""

from collections import defaultdict
from dataclasses import fields

from ....schemas.frames import frame_of
from ....schemas.tables.core import AREA_CHANGES, AREAS, CHECKS, LISTED_AREAS, NAME_FINDINGS, PART_YEARS
from ....schemas.tables.family_planning import FP_SERVICES
from ....schemas.tables.hmis_inputs import DHIS2_ITEMS, DHIS2_SERVERS, HMIS_REPORTS, HMIS_VALUES
from ....schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME
from ...common.step import Results, Step, StepInputs
from .dating import Row, change_rows, part_years, with_dates
from .findings import change_findings, name_findings
from .verdicts import Verdicts, judge
from .witnesses import Place, read_sizes, witnesses_of


def date_areas(inputs: StepInputs) -> Results:
    settings = inputs.settings
    listed = _by_country(inputs, f"from {LISTED_AREAS.name}")
    doubts = _by_country(inputs, f"from {NAME_FINDINGS.name}")
    counted = _by_country(
        inputs, "select country, year, list(distinct area_id) as areas from census group by all"
    )
    sizes = dict(iter(read_sizes(inputs.sql, settings.hmis).groupby("country")))
    results = {AREAS: [], AREA_CHANGES: [], PART_YEARS: [], CHECKS: []}
    for country, areas in listed.items():
        verdicts, places = Verdicts(), {}
        if country in sizes:
            places = {row["area_id"]: Place(*(row[field.name] for field in fields(Place))) for row in areas}
            censuses = {row["year"]: set(row["areas"]) for row in counted[country]}
            verdicts = judge(list(witnesses_of(sizes[country], places)), censuses, settings)
        dated = with_dates(areas, verdicts)
        made = {
            AREAS: dated,
            PART_YEARS: part_years(dated),
            AREA_CHANGES: change_rows(verdicts, places, settings.areas.infer_changes),
            CHECKS: name_findings(doubts[country], verdicts) + change_findings(verdicts, places, settings),
        }
        for table, rows in made.items():
            results[table] += [{"country": country, **row} for row in rows]
    return {table: frame_of(table, rows) for table, rows in results.items()}


def _by_country(inputs: StepInputs, query: str) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in inputs.sql.sql(f"{query} order by all").to_arrow_table().to_pylist():
        rows[row["country"]].append(row)
    return rows


CHANGES_STEP = Step(
    "area_changes",
    reads=(
        *(LISTED_AREAS, NAME_FINDINGS, CENSUS, BIRTHS, PROGRAMME, FP_SERVICES),
        *(HMIS_VALUES, HMIS_REPORTS, DHIS2_ITEMS, DHIS2_SERVERS),
    ),
    writes=(AREAS, AREA_CHANGES, PART_YEARS, CHECKS),
    compute=date_areas,
    sections=("areas", "hmis", "population"),
)
