"""Totals beside their parts, and age groups that overlap. The country, XEX, is synthetic."""

import math

import pandas as pd
import pytest

from healthcov.schemas.settings.population import PopulationSettings
from healthcov.schemas.tables.population_inputs import CENSUS
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.population.ages import groups_making_up
from healthcov.tasks.population.census import persons
from healthcov.tasks.population.improve.census_faults import unusable_censuses
from healthcov.tasks.population.inputs import PopulationInputs
from healthcov.tasks.population.parts.mixtures import mixture_findings
from healthcov.tasks.population.parts.verdicts import parts_findings

FIVES = [*(f"{age}-{age + 4}" for age in range(0, 80, 5)), "80+"]


def census_of(*files, parents=None):
    """Each file is {"area sex ages": persons}. They are ingested in order, as 1.csv, 2.csv and so on."""
    rows = pd.DataFrame(
        [
            (*cell.split(), count, str(sequence), sequence)
            for sequence, file in enumerate(files, 1)
            for cell, count in file.items()
        ],
        columns=["area_id", "sex", "age_group", "population", "source_id", "sequence"],
    ).assign(country="XEX", year=2022)
    tables = {
        "census": rows.drop_duplicates(["area_id", "sex", "age_group"], keep="last"),
        "area_names": rows[["country", "area_id", "source_id"]].assign(input_table="census"),
    }
    if parents:
        levels = {area: 1 if parent == "XEX" else 2 for area, parent in parents.items()} | {"XEX": 0}
        tables["areas"] = pd.DataFrame(
            {"area_id": area, "area": area, "area_level": level, "parent_area_id": parents.get(area)}
            for area, level in levels.items()
        ).assign(country="XEX", is_placed=True, is_defined=True)
    return PopulationInputs(tables, PopulationSettings(), 2026, {str(at): f"{at}.csv" for at in range(9)})


def totals(inputs):
    return inputs.census_totals.rows.set_index("area_id")["value"].to_dict()


def findings(inputs):
    return parts_findings(inputs.settled_census.disagreements, inputs.files_of(CENSUS), inputs.settings)


@pytest.mark.parametrize(
    ("groups", "span", "cover"),
    [
        ([*FIVES, "0-17"], (0, math.inf), FIVES),
        ([*FIVES, "0-17", "15-49", "18-22"], (0, math.inf), [*FIVES[:3], "15-49", *FIVES[10:]]),
        (["0-2", "0", "1-4"], (0, 4), ["0", "1-4"]),
        (["0-84", "0-14", "15+"], (0, math.inf), ["0-14", "15+"]),
        (["0-80", "82", "85+", "unknown"], (0, math.inf), ["0-80", "82", "85+", "unknown"]),
        (["0-17", "15+"], (0, math.inf), []),
    ],
)
def test_any_exact_cover_of_ages_is_found(groups, span, cover):
    assert groups_making_up(groups, *span) == cover


SEXES = {"A female all": 5500, "A male all": 5500}
AGES = {"A all 0-4": 2000, "A all 5+": 9000}
BOTH = {
    f"A {sex} {ages}": count for sex in ("female", "male") for ages, count in (("0-4", 1000), ("5+", 4500))
}
TOTAL = {"A all all": 10_000}


@pytest.mark.parametrize("parts", [SEXES, AGES, BOTH])
@pytest.mark.parametrize(
    ("arranged", "population", "cause", "files"),
    [
        (lambda parts: [TOTAL, parts], 11_000, "parts_later", (1, 2)),
        (lambda parts: [parts, TOTAL], 10_000, "total_later", (2, 1)),
        (lambda parts: [parts | TOTAL], 10_000, "same_file", (1, 1)),
    ],
)
def test_the_later_of_a_total_and_its_parts_wins(parts, arranged, population, cause, files):
    inputs = census_of(*arranged(parts))
    found = findings(inputs).iloc[0]

    assert totals(inputs)["A"] == population
    assert found[["status", "cause", "value", "reference"]].tolist() == ["flag", cause, 11_000, 10_000]
    assert f"is 10,000 in {files[0]}.csv" in in_words(found["message"])
    assert f"add up to 11,000 in {files[1]}.csv" in in_words(found["message"])


@pytest.mark.parametrize(
    ("files", "population", "children"),
    [
        ([AGES, {"A all all": 22_000}], 22_000, 4000),
        ([AGES, {"A female all": 11_000, "A male all": 11_000}], 22_000, 4000),
        ([AGES | {"A all all": 11_000}, {"A all 0": 500, "A all 1-4": 2500}], 12_000, 3000),
        ([{"A all 0-17": 4000, "A all 18+": 4000}, AGES], 11_000, 2000),
        ([AGES | {"A all unknown": 500}, AGES], 11_000, 2000),
    ],
)
def test_no_earlier_count_brings_a_superseded_figure_back(files, population, children):
    inputs = census_of(*files)

    assert totals(inputs)["A"] == population
    assert persons(inputs.census, 0, 4)["value"].tolist() == [children]
    assert set(findings(inputs)["status"]) == {"flag"}


@pytest.mark.parametrize(
    ("files", "status"),
    [
        ([TOTAL, {"A female all": 5500}], "flag"),
        ([TOTAL, {"A all 0-4": 2000}], "missing"),
        ([TOTAL | {"A all 0-4": 20_000}], "flag"),
        ([{"A male all": 5500}, TOTAL, {"A female all": 5500}], "flag"),
    ],
)
def test_some_of_the_parts_leave_the_total_standing_with_a_finding(files, status):
    inputs = census_of(*files)

    assert totals(inputs)["A"] == 10_000
    assert findings(inputs)["status"].tolist() == [status]


def test_parts_that_agree_or_leave_out_a_few_persons_are_no_finding():
    assert findings(census_of(BOTH, SEXES, AGES, {"A all all": 11_000})).empty
    assert findings(census_of(SEXES | {"A all all": 11_005})).empty


NATION = {"XEX all all": 1000}
FIRST = NATION | {"A all all": 600, "B all all": 400}
DECLARED = {"A": "XEX", "B": "XEX"}


@pytest.mark.parametrize(
    ("files", "parents", "nation", "cause"),
    [
        ([NATION, {"A all all": 550, "B all all": 550}], None, 1100, "parts_later"),
        ([NATION, {"A all all": 400, "B all all": 400}], DECLARED, 800, "parts_later"),
        ([NATION, {"A all all": 480, "B all all": 480}], None, 1000, "some_parts"),
        ([FIRST, {"A all all": 480, "B all all": 480}], None, 960, "parts_later"),
        ([FIRST, {"A all all": 650}], None, 1050, "parts_later"),
        ([FIRST, {"Aa all all": 650}], None, 1000, "some_parts"),
        ([NATION, {"A all all": 995}], DECLARED, 1000, "some_parts"),
        ([FIRST, {"XEX all all": 900}], None, 900, "total_later"),
        ([FIRST, {"XEX all all": 900}, {"A all all": 650}], None, 900, "mixed_files"),
    ],
)
def test_later_areas_supersede_their_parent_only_if_they_are_all_of_it(files, parents, nation, cause):
    inputs = census_of(*files, parents=parents)

    assert totals(inputs)["XEX"] == nation
    assert findings(inputs)["cause"].tolist() == [cause]


def test_a_later_figure_reaches_every_level():
    parents = DECLARED | {"A1": "A", "A2": "A"}
    first = FIRST | {"XEX all 0-4": 100, "A1 all all": 300, "A2 all all": 300}
    upward = census_of(first, {"A1 all all": 400}, parents=parents)
    downward = census_of(first, {"XEX all all": 1100}, parents=parents)

    assert totals(upward) == {"XEX": 1100, "A": 700, "B": 400, "A1": 400, "A2": 300}
    assert totals(downward) == pytest.approx({"XEX": 1100, "A": 660, "B": 440, "A1": 330, "A2": 330})
    assert persons(downward.census, 0, 4)["value"].tolist() == pytest.approx([110])


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"A all 0-17": 10, "A all 20+": 10}, "break off before age 18"),
        ({"A female all": 10, "A male 0-4": 10}, "break off before age 5"),
        ({"A female all": 10}, "Only females are counted"),
        ({"A all all": None}, "Every count is blank"),
    ],
)
def test_a_census_that_gives_no_total_says_why(cells, why):
    (message,) = unusable_censuses(census_of(cells | {"B all all": 10}))["message"].map(in_words)

    assert "The census of 2022 gives no total population for A," in message
    assert why in message


FILES = {
    "1-preliminary.csv": "country,area,year,population\nXCE,North,2022,600000\nXCE,South,2022,400000",
    "2-final.csv": "country,area,year,sex,population\n"
    + "\n".join(f"XCE,{area},2022,{sex},275000" for area in ("North", "South") for sex in ("female", "male")),
    "rates.csv": "country,year,rate,value,source\nXCE,2022,cbr,30,census",
    "nation.csv": "country,year,births,source,completeness\nXBI,2022,950,crvs,0.95",
    "areas-births.csv": "country,area,year,births,source\nXBI,North,2022,950,crvs\nXBI,South,2022,950,crvs",
    "targets.csv": "country,area,year,vaccine,target,doses\nXPR,,2022,BCG,1000,800\nXPR,,2023,BCG,1000,\n"
    "XPR,North,2023,BCG,600,\nXPR,South,2023,BCG,600,",
    "districts.csv": "country,area,year,vaccine,target,doses\nXPR,North,2022,BCG,600,500\n"
    "XPR,South,2022,BCG,600,500\nXPR,North,2023,BCG,,500\nXPR,South,2023,BCG,,500",
}


@pytest.fixture(scope="module")
def release(make_project, refreshed):
    project = make_project()
    for name, text in FILES.items():
        (project.root / name).write_text(text + "\n")
        project.ingest(project.root / name)
    return refreshed(project)


def test_a_final_census_by_sex_supersedes_the_preliminary_totals(release):
    births = [release.best("XCE", 2022, area)["value"] for area in ("", "North", "South")]
    message = release.check("XCE", "total_and_parts", "North")["message"]

    assert births == pytest.approx([33_000, 16_500, 16_500])
    assert "600,000 in 1-preliminary.csv, but the sexes add up to 550,000 in 2-final.csv" in message


def test_later_births_of_the_areas_supersede_the_nations_and_keep_its_completeness(release):
    assert release.best("XBI", 2022)["value"] == pytest.approx(2000)
    assert "950 in nation.csv" in release.check("XBI", "total_and_parts")["message"]


def test_later_targets_and_doses_of_the_areas_supersede_the_nations(release):
    series = release.one("programme_series", "XPR", year=2022)
    found = release.rows("checks", "XPR", check_name="total_and_parts")

    assert series[["target", "doses"]].tolist() == [1200, 1000]
    assert "sum of" in release.best("XPR", 2022)["reason"]
    assert sorted(found["subject"]) == ["bcg:doses", "bcg:target"]


def test_a_later_file_of_doses_does_not_make_the_targets_beside_them_later(release):
    assert release.best("XPR", 2023)["value"] == 1000
    assert release.check("XPR", "subnational_sum", year=2023, subject="births")["status"] == "flag"


REGIONS = DECLARED | {"A1": "A", "A2": "A", "B1": "B", "B2": "B"}
DISTRICTS = ("A1", "A2", "B1", "B2")


def counted(persons, *areas):
    return {f"{area} all all": persons for area in areas}


@pytest.mark.parametrize("present", [("A1", "A2", "B1"), ("A1", "B1")])
def test_a_sum_that_is_told_holds_the_districts_of_regions_that_lack_one(present):
    inputs = census_of(NATION, counted(250, *present), parents=REGIONS)

    assert findings(inputs)[["cause", "value"]].values.tolist() == [["some_parts", 250 * len(present)]]
    assert totals(inputs)["XEX"] == 1000


@pytest.mark.parametrize(("revised", "flagged"), [(DISTRICTS[:3], ["XEX", "B2"]), (DISTRICTS[:1], ["XEX"])])
def test_a_census_that_is_revised_in_part_is_told_as_a_mixture(revised, flagged):
    inputs = census_of(NATION | counted(250, *DISTRICTS), counted(300, *revised), parents=REGIONS)
    mixed = mixture_findings(inputs.kept_counts)

    assert totals(inputs)["XEX"] == 1000 + 50 * len(revised)
    assert "Only some of the parts were ingested later" in in_words(findings(inputs)["message"].item())
    assert mixed["area_id"].tolist() == flagged
    assert f"{len(revised)} of the 4 areas of level 2 in 1.csv" in in_words(mixed["message"].iloc[0])


@pytest.mark.parametrize("first", [DISTRICTS, DISTRICTS[:2]])
def test_a_whole_revision_or_a_file_for_each_region_is_no_mixture(first):
    later = DISTRICTS if first == DISTRICTS else DISTRICTS[2:]
    assert census_of(counted(250, *first), counted(300, *later), parents=REGIONS).kept_counts.empty
