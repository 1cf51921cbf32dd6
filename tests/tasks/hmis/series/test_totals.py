"""A total against its parts, from an earlier file and a later one. Each case is a country of its own."""

import numpy as np
import pytest

from healthcov.tasks.common.wording.sentences import catalogue
from healthcov.tasks.hmis.series.findings import OUTCOMES

PLAIN = "country,area,parent,period,indicator,value\n"
ANALYTICS = "Data,Category option combo,Period,Organisation unit,Value\n"
AREAS = "country,area,parent\nBEN,North,\nBEN,South,\nBFA,North,\nBFA,South,\nBFA,Isle,\n"
SETTINGS = '[hmis.elements]\ndtp3 = ["Static doses", "Mobile doses"]'


def lines(country, indicator="anc1", period="2023-01", parent="", **values):
    return "".join(
        f"{country},{area.replace('nation', '')},{parent},{period},{indicator},{value}\n"
        for area, value in values.items()
    )


def quarter(country, *months):
    return "".join(lines(country, period=f"2023-0{at + 1}", Hill=value) for at, value in enumerate(months))


def days(country, count):
    return "".join(lines(country, period=f"2023-02-{day + 1:02}", Hill=2) for day in range(count))


def zones(country):
    clinics = np.random.default_rng(1).poisson(np.linspace(100, 400, 12), (6, 12))
    return "".join(
        lines(country, period=f"2023-0{at + 1}", East=row[:6].sum(), West=row[6:].sum())
        + lines(
            country, period=f"2023-0{at + 1}", **{f"Unit{chr(65 + n)}": each for n, each in enumerate(row)}
        )
        for at, row in enumerate(clinics)
    )


FEBRUARY, MARCH = {"period": "2023-02"}, {"period": "2023-03"}
POPULATION = {"indicator": "total_population", "period": "2023"}
# The earlier file, the later one, the nation's sum, and what its flag says.
CASES = {
    "AGO": (
        lines("AGO", North=61, South=39),
        lines("AGO", nation=80),
        80,
        "total (80) is less than its parts (100)",
    ),
    "ALB": (
        lines("ALB", North=60, South=40),
        lines("ALB", nation=130),
        130,
        "total (130) exceeds the parts given (100)",
    ),
    "ARM": (
        lines("ARM", nation=100),
        lines("ARM", North=70, South=50),
        120,
        "total (100) gave way to parts from a later extract (120)",
    ),
    "AZE": (lines("AZE", nation=100), lines("AZE", North=60, South=35), 95, "(100) gave way"),
    "BDI": (lines("BDI", nation=100), lines("BDI", North=30, South=20), 100, "(50), which may not be all"),
    "BEN": (lines("BEN", nation=100), lines("BEN", North=30, South=20), 50, "(100) gave way"),
    "BFA": (lines("BFA", nation=100), lines("BFA", North=60, South=35), 100, "(95), which may not be all"),
    "BGD": (
        lines("BGD", nation=100) + lines("BGD", Isle=5, **FEBRUARY),
        lines("BGD", North=60, South=35),
        105,
        "may not be all",
    ),
    "BOL": (lines("BOL", nation=100, North=60, South=40), lines("BOL", North=30), 70, "(100) gave way"),
    "BRA": (
        lines("BRA", nation=100, North=60, South=35)
        + lines("BRA", nation=100, North=60, South=35, **FEBRUARY),
        lines("BRA", North=61),
        200,
        "(96), which may not be all",
    ),
    "BTN": (
        lines("BTN", nation=300, period="2023Q1"),
        lines("BTN", North=90, South=50) + lines("BTN", North=90, South=50, **FEBRUARY),
        300,
        "(280), which may not be all",
    ),
    "BWA": (
        lines("BWA", nation=100) + lines("BWA", nation=100, **FEBRUARY) + lines("BWA", nation=900, **MARCH),
        "".join(lines("BWA", North=60, South=40, **month) for month in ({}, FEBRUARY, MARCH)),
        300,
        "(900) gave way",
    ),
    "BHR": (
        lines("BHR", nation=100) + lines("BHR", nation=100, **FEBRUARY) + lines("BHR", nation=900, **MARCH),
        lines("BHR", Hill=50, Vale=30, Lake=20)
        + lines("BHR", Hill=60, Vale=40, **FEBRUARY)
        + lines("BHR", Hill=60, Lake=20, **MARCH),
        280,
        "(900) gave way",
    ),
    "BLZ": (
        lines("BLZ", nation=100) + lines("BLZ", nation=100, **FEBRUARY) + lines("BLZ", nation=100, **MARCH),
        lines("BLZ", North=95, South=5)
        + lines("BLZ", North=95, South=5, **FEBRUARY)
        + lines("BLZ", North=95, **MARCH),
        300,
        "(95), which may not be all",
    ),
    "CAF": (
        lines("CAF", parent="North", Hill=30, Vale=30) + lines("CAF", South=40),
        lines("CAF", nation=50, North=30),
        50,
        "less than its parts (70)",
    ),
    "CHL": (
        quarter("CHL", 10, 10, 10),
        lines("CHL", period="2023Q1", Hill=24),
        24,
        "(24) differs from the sum of the shorter ones (30), and is used",
    ),
    "CMR": (quarter("CMR", 10, 10, 10), lines("CMR", period="2023Q1", Hill=36), 36, "later extract"),
    "COD": (lines("COD", period="2023Q1", Hill=36), quarter("COD", 10, 10, 10), 30, "(30), which are used"),
    "COG": (lines("COG", period="2023Q1", Hill=36), quarter("COG", 17, 17), 36, "(34) fill only part"),
    "COL": (
        lines("COL", Hill=90, **FEBRUARY),
        days("COL", 28),
        56,
        "(90) differs from the sum of the shorter ones (56)",
    ),
    "COM": (lines("COM", Hill=90, **FEBRUARY), days("COM", 20), 90, "sum of its days (40)"),
    "CPV": (days("CPV", 28), lines("CPV", Hill=90, **FEBRUARY), 90, "sum of its days (56)"),
}
POPULATIONS = {
    "DJI": (
        lines("DJI", North=6000, South=4000, **POPULATION),
        lines("DJI", nation=9000, **POPULATION),
        9000,
        "scaled down",
    ),
    "DZA": (
        lines("DZA", nation=9000, **POPULATION),
        lines("DZA", North=6000, South=4000, **POPULATION),
        10000,
        "gave way",
    ),
    "ECU": (
        lines("ECU", nation=9000, **POPULATION),
        lines("ECU", North=6000, **POPULATION),
        9000,
        "may not be all",
    ),
}


def options(element="ANC 1st visit", period=202301, **values):
    return "".join(
        f"{element},{combo.replace('total', '')},{period},Hill,{value}\n" for combo, value in values.items()
    )


STATIC, MOBILE = "Static doses", "Mobile doses"
ELEMENTS = {
    "GAB": (
        options(Fixed=20, Outreach=10),
        options(total=25),
        25,
        "(30) gave way to a total from a later extract (25)",
    ),
    "GHA": (options(total=30), options(Fixed=25, Outreach=10), 35, "total (30) gave way to the sum"),
    "GIN": (options(total=30), options(Fixed=18, Outreach=10), 28, "total (30) gave way to the sum"),
    "GMB": (
        options(total=30),
        options(Fixed=29),
        30,
        "(29) may not be all of them, so the earlier figure (30)",
    ),
    "GNB": (options(total=30), options(Fixed=10, Outreach=5), 30, "(15) may not be all"),
    "GTM": (options(total=30, Fixed=20, Outreach=10), options(Fixed=5), 15, "total (30) gave way"),
    "GUY": (
        options(total=30),
        options(Fixed=20, Outreach=9) + options(period=202302, Mobile=4),
        34,
        "may not be all",
    ),
    "HND": (lines("HND", "dtp3", Hill=30), options(STATIC, total=29), 30, "(29) may not be all"),
    "HTI": (
        lines("HTI", "dtp3", Hill=30),
        options(STATIC, total=10) + options(MOBILE, total=5),
        15,
        "(30) gave way",
    ),
}
REVISIONS = {
    "IDN": (options(total=30), options(default=12), 12),
    "IND": (options(total=30), options(Fixed=20, Outreach=10), 30),
}
ALL = CASES | POPULATIONS | ELEMENTS


@pytest.fixture(scope="module")
def made(make_project, write_extract, series_of):
    project = make_project(SETTINGS)
    project.ingest(write_extract(AREAS), kind="areas")
    for at, hidden in enumerate([zones("JAM"), lines("JAM", UnitA=1)]):
        project.ingest(
            write_extract(PLAIN + hidden + "".join(case[at] for case in (CASES | POPULATIONS).values()))
        )
        for country, case in (ELEMENTS | REVISIONS).items():
            # The same bytes under another country would be one source, read anew.
            rows = case[at].replace("Hill", f"Hill of {country}")
            header = PLAIN if rows.startswith(country) else ANALYTICS
            project.ingest(write_extract(header + rows), country=country)
    return series_of(project)


def flags(made, country):
    rows = made["checks"].query("country == @country and status == 'flag'")
    return rows[rows["check_name"].isin([check for check, _ in OUTCOMES.values()])]


@pytest.mark.parametrize("country", ALL)
def test_the_later_source_wins_unless_it_is_only_a_part_and_either_way_it_is_flagged(made, country):
    *_, total, words = ALL[country]
    table, column = (
        ("hmis_population", "total_population") if country in POPULATIONS else ("hmis_series", "value")
    )

    assert made[table].query("country == @country")[column].sum() == pytest.approx(total)
    assert words in " ".join(flags(made, country)["message"])


@pytest.mark.parametrize("country", REVISIONS)
def test_a_plain_revision_and_parts_that_agree_are_no_finding(made, country):
    assert made["hmis_series"].query("country == @country")["value"].sum() == REVISIONS[country][2]
    assert flags(made, country).empty


def test_parts_under_a_later_total_keep_their_shares_and_each_is_flagged(made):
    rows = made["hmis_series"].query("country == 'AGO'").set_index("area")["value"]

    assert rows.dropna().to_dict() == {"North": 49, "South": 31}
    assert "(61) is scaled down to 49" in flags(made, "AGO").set_index("area").loc["North", "message"]


def test_zones_among_their_units_are_still_found_when_a_later_file_revises_a_unit(made):
    assert not {"East", "West"} & set(made["hmis_series"].query("country == 'JAM'")["area"])
    assert set(flags(made, "JAM")["area"]) == {"East", "West"}


def test_every_outcome_has_its_sentence():
    assert [outcome for outcome, (check, _) in OUTCOMES.items() if outcome not in catalogue()[check]] == []
