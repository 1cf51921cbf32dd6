"""EMUs of sums that lack something. Each country is one case, so that a single project serves them all."""

from itertools import product

import pandas as pd
import pytest

from healthcov.tasks.common.wording.sentences import in_words

DISTRICTS = ["Alpha", "Bravo", "Charlie", "Delta", "Echo"]
YEARS = [2019, 2020, 2021, 2022]
MONTHLY = {"dmpa": 600, "jadelle": 40, "vasectomy": 1}


def whole():
    """Five equal districts, whose counts grow by 5% of the first year's."""
    rows = pd.DataFrame(
        product(DISTRICTS, YEARS, range(1, 13), MONTHLY), columns=["area", "year", "month", "method"]
    )
    return rows.assign(value=rows["method"].map(MONTHLY) * (1 + (rows["year"] - 2019) / 20), rate=1.0)


def split():
    """Echo gives half of its people to Foxtrot in 2021."""
    halves = whole().query("area == 'Echo' and year > 2020").eval("value = value / 2")
    return pd.concat([whole().query("area != 'Echo' or year <= 2020"), halves, halves.assign(area="Foxtrot")])


def fewer_reports():
    rows = whole()
    rows.loc[rows["year"] == 2022, ["value", "rate"]] *= 0.8
    return rows


CASES = {
    "KEN": whole(),
    "UGA": whole().query("area != 'Echo' or year != 2021"),
    "TZA": whole().query("area != 'Echo' or year != 2022 or month <= 6"),
    "RWA": whole().query("area != 'Echo' or year != 2021 or method != 'dmpa'"),
    "BDI": whole().query("area != 'Echo' or year > 2020"),
    "MWI": whole().query("area in ('Alpha', 'Bravo') or year > 2019"),
    "ZMB": whole().query("method != 'dmpa' or year < 2022"),
    "ZWE": whole().query("method != 'vasectomy' or month == 1"),
    "GHA": split(),
    "BEN": fewer_reports(),
    "MLI": whole().query("area != 'Echo'"),
    "NER": whole().query("area != 'Echo' or year != 2022"),
    "SEN": whole().query("area in ('Alpha', 'Bravo')"),
    "GMB": whole().query("area == 'Alpha'"),
}
WITHOUT_HIERARCHY = ("NER", "SEN", "GMB")


@pytest.fixture(scope="module", params=["hmis", "fp_services"])
def results(request, make_project, run_step):
    rows = pd.concat(each.assign(country=country) for country, each in CASES.items())
    rows["period"] = rows["year"].astype(str) + "-" + rows["month"].astype(str).str.zfill(2)
    if request.param == "hmis":
        more = {
            "indicator": "fp_clients_" + rows["method"],
            "expected_reports": 10,
            "received_reports": 10 * rows["rate"],
        }
    else:
        more = {"data_type": "clients", "method": rows["method"], "reporting_rate": rows["rate"]}
    areas = [
        (country, area, "", "") for country in CASES if country not in WITHOUT_HIERARCHY for area in DISTRICTS
    ]
    women = [(country, "", year, "all", 100_000) for country in CASES for year in YEARS]
    women += [("SEN", area, 2020, "all", 20_000) for area in DISTRICTS[:2]]
    files = {
        "areas": pd.DataFrame(
            [*areas, ("GHA", "Foxtrot", "", 2021)], columns=["country", "area", "parent", "valid_from"]
        ),
        "women": pd.DataFrame(women, columns=["country", "area", "year", "women", "population"]),
        "counts": rows[["country", "area", "period", "value"]].assign(**more),
    }
    project = make_project()
    for name, table in files.items():
        table.to_csv(project.folder.root / f"{name}.csv", index=False)
    project.ingest([project.folder.root / f"{name}.csv" for name in files])
    return run_step(project, "emu")


def nation(results, country):
    return results.emu[results.emu["area_id"] == country].set_index("year")


def told(results, country, check_name):
    rows = results.checks.query("area_id == @country and check_name == @check_name and status != 'pass'")
    return dict(zip(rows["year"], map(in_words, rows["message"]), strict=True))


@pytest.mark.parametrize(
    ("country", "rates"),
    [
        ("KEN", [1, 1, 1, 1]),
        ("UGA", [1, 1, 0.8, 1]),
        ("TZA", [1, 1, 1, 0.9]),
        ("BDI", [0.8, 0.8, 1, 1]),
        ("GHA", [1, 1, 1, 1]),
        ("MLI", [0.8, 0.8, 0.8, 0.8]),
        ("NER", [1, 1, 1, 0.8]),
    ],
)
def test_absent_districts_and_months_lower_the_rate_and_leave_the_change(results, country, rates):
    emu = nation(results, country)

    assert list(emu["reporting_rate"]) == pytest.approx(rates, abs=1e-5)
    assert list(emu["change"][1:]) == pytest.approx(list(nation(results, "KEN")["change"][1:]), abs=1e-5)
    assert emu["reporting_se"].max() < 0.003


def test_the_row_says_what_is_lacking_and_what_was_done(results):
    emu, full = nation(results, "NER"), nation(results, "KEN")
    said = in_words(emu["reason"][2022])

    assert emu["emu"][2022] < full["emu"][2022] and full["reason"].isna().all()
    assert "about 80.0% of the whole" in said and "lacking from Echo" in said
    assert f"change of −{emu['emu'][2021] - emu['emu'][2022]:.3f}" in said
    assert f"it is +{full['change'][2022]:.3f}" in said
    assert list(told(results, "NER", "emu_area_sum")) == list(told(results, "NER", "emu_change")) == [2022]


def test_one_districts_method_weighs_as_its_users(results):
    emu = nation(results, "RWA")

    assert 0.8 < emu["reporting_rate"][2021] < 0.86
    assert list(emu["change"][1:]) == pytest.approx(list(nation(results, "KEN")["change"][1:]), abs=1e-5)


def test_a_year_with_too_few_districts_has_no_emu_and_its_acceptors_make_no_later_rise(results):
    emu = nation(results, "MWI")

    assert list(emu.index) == YEARS[1:] and "40.0%" in told(results, "MWI", "emu_reporting_rate")[2019]
    assert list(emu["change"][1:]) == pytest.approx(list(nation(results, "KEN")["change"][2:]), abs=1e-5)


def test_blanks_of_a_rare_method_are_zeros(results):
    emu = nation(results, "ZWE")

    assert list(emu["reporting_rate"]) == [1] * 4
    assert list(emu["change"][1:]) == pytest.approx(list(emu["emu"].diff()[1:]))


@pytest.mark.parametrize(
    ("country", "year", "words"),
    [
        ("ZMB", 2022, "has counts of dmpa"),
        ("BEN", 2022, "from 100.0% to 80.0%"),
    ],
)
def test_a_change_that_cannot_be_completed_has_an_error_as_large_as_its_fault(results, country, year, words):
    row = nation(results, country).loc[year]
    fault = abs(row["change"] - nation(results, "KEN")["change"][year])

    assert fault > 0.005 and row["reporting_se"] > 0.8 * fault
    assert words in in_words(row["reason"])


def test_without_a_hierarchy_a_few_districts_are_not_the_nation(results):
    assert nation(results, "SEN").empty and "about 40.0%" in told(results, "SEN", "emu_area_sum")[2020]
    assert nation(results, "GMB").empty and told(results, "GMB", "emu_area_sum")


def test_the_later_of_a_total_and_its_areas_wins(project_with, run_step):
    head = "country,area,year,data_type,method,value\n"
    parts = "{0},East,2020,clients,DMPA,400\n{0},West,2020,clients,DMPA,800\n".format
    areas = "country,area,parent\nKEN,East,\nKEN,West,\nUGA,East,\nUGA,West,"
    first = head + "KEN,,2020,clients,DMPA,2000\nTZA,,2020,clients,DMPA,2000\n" + parts("UGA")
    second = head + "UGA,,2020,clients,DMPA,2000\n" + parts("KEN") + parts("TZA")
    women = "country,year,women,population\nKEN,2020,all,1000\nUGA,2020,all,1000\nTZA,2020,all,1000"

    found = run_step(project_with(areas, women, first, second), "emu")

    assert found.emu.set_index("area_id")["emu"].to_dict() == {"KEN": 0.3, "TZA": 0.5, "UGA": 0.5}
    assert (
        "is 2,000 and its areas add up to 1,200. The sum is used"
        in told(found, "KEN", "emu_area_total")[2020]
    )
    assert "no later file" in told(found, "UGA", "emu_area_total")[2020]
    assert "may not be exactly the whole" in told(found, "TZA", "emu_area_total")[2020]


def test_a_file_of_one_district_does_not_displace_the_hmis(project_with, run_step):
    hmis = "country,area,period,indicator,value\nKEN,East,2020,fp_clients_dmpa,400\nKEN,West,2020,fp_clients_dmpa,800"
    counts = "country,area,year,data_type,method,value\nKEN,East,2020,clients,DMPA,400"

    found = run_step(project_with(hmis, counts, "country,year,women,population\nKEN,2020,all,1000"), "emu")

    assert found.emu[["emu", "origin"]].values.tolist() == [[0.3, "hmis"]]
    assert "holds more of the area" in told(found, "KEN", "emu_source").popitem()[1]
