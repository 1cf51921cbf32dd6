"""Splits, mergers and renamings that only the data show."""

import re

import pandas as pd
import pytest
from pytest import approx

from healthcov.tasks.areas.task import STEPS
from healthcov.tasks.refresh import steps

UNEQUAL = (3000, 22_000, 9000, 14_000, 5000, 7000, 30_000, 11_000, 16_000, 12_000)


def split(country, when="2023-01"):
    return country.move(when, "Juliet", Juliet_North=0.6, Juliet_South=0.4)


def split_region(country):
    for name in [name for name, parent in country.parents.items() if parent == "Hills"]:
        country.move("2023-01", name, **{f"{name} 2": 1})
        country.parents[f"{name} 2"] = "Upper Hills" if name < "G" else "Lower Hills"
    return country


NOTICED = {
    "split": lambda new: split(new()),
    "split in May": lambda new: split(new(), "2023-05"),
    "merger": lambda new: new(census=2019).move("2023-05", "Juliet", Kilo=1).move("2023-05", "India", Kilo=1),
    "renaming": lambda new: new(population="old").move("2023-01", "Juliet", Kilo=1),
    "carving": lambda new: new(census=2019).move("2023-05", "Juliet", Kilo=0.4),
    "absorption": lambda new: new().move("2023-05", "Juliet", India=1),
    "several": lambda new: (
        split(new(UNEQUAL)).move("2023-01", "Alpha", Kilo=1).move("2023-01", "Golf", Lima=0.3)
    ),
    "two alike": lambda new: (
        new().move("2023-01", "Juliet", Kilo=0.5, Lima=0.5).move("2023-01", "India", Mike=1)
    ),
    "twice": lambda new: split(new(census=2019), "2022-04").move(
        "2024-07", "Juliet North", Kilo=0.5, Lima=0.5
    ),
    "a region": lambda new: split_region(new(regions=True)),
    "old hierarchy": lambda new: split(new(regions=True, listed="old")),
    "new hierarchy": lambda new: split(new(regions=True, listed="new", census=2024), "2023-05"),
    "both populations": lambda new: split(new(population="all"), "2023-05"),
    "old projection": lambda new: split(new(projection="old"), "2023-05"),
    "yearly": lambda new: split(new(yearly=True), "2023-05"),
    "programme": lambda new: new(source="programme", census=2019).move("2023-05", "Juliet", Kilo=0.4),
    "family planning": lambda new: split(new(source="fp", census=2019)),
    "a slow part": lambda new: split(new()).hush("Juliet South", "2023-01", "2023-06"),
    "beside a silence": lambda new: split(new()).hush("India", "2023-01"),
}
OTHERS = {
    "silent": lambda new: new(regions=True).hush("Juliet", "2023-01"),
    "unrelated": lambda new: new().hush("Juliet", "2023-01").add("Kilo", 3000, "2023-01"),
    "late": lambda new: new(regions=True).add("Kilo", 8000, "2023-05"),
    "unclear": lambda new: new().hush("Juliet", "2023-01").add("Kilo", 7000, "2023-01"),
    "which of two": lambda new: new().move("2023-01", "Juliet", Kilo=0.5, Lima=0.5).hush("India", "2023-01"),
    "from which": lambda new: new(UNEQUAL).move("2023-01", "Golf", Kilo=0.4).hush("Juliet", "2023-01"),
    "noise": lambda new: new(UNEQUAL, noise=0.25),
    "refused": lambda new: split(new(dates="Juliet,KEN,,2100")),
    "other dates": lambda new: split(new(dates="Juliet,KEN,,2023; Juliet North,KEN,2024,")),
}


@pytest.fixture(scope="module")
def cases(country, published):
    countries = {name: make(country) for name, make in (NOTICED | OTHERS).items()}
    return {
        name: pair
        for name, *pair in zip(
            countries, countries.values(), published(list(countries.values())), strict=True
        )
    }


def flags(tables, check_name):
    return tables.checks[(tables.checks["check_name"] == check_name) & (tables.checks["status"] == "flag")]


def births(tables):
    rows = tables.target_population.query(
        "target == 'births' and area_id != country and 2021 <= year <= 2026"
    )
    return rows.set_index(["area", "year"])["value"].to_dict()


def true_births(country):
    names = {*country.births, *filter(None, country.parents.values())}
    truth = {(name, year): country.true_births(name, year) for name in names for year in range(2021, 2027)}
    return {key: value for key, value in truth.items() if value}


def dates(tables, name):
    row = tables.areas.set_index("area").loc[
        name, ["valid_from", "valid_from_month", "valid_to", "valid_to_month"]
    ]
    return [None if pd.isna(value) else value for value in row]


@pytest.mark.parametrize("name", [*NOTICED, "silent", "unrelated", "late"])
def test_every_area_has_its_births_for_as_long_as_it_exists(cases, name):
    country, tables = cases[name]
    assert births(tables) == approx(true_births(country), rel=0.01)
    assert tables.admin_coverage.query("indicator == 'dtp1'")["estimate"].between(0.89, 0.91).all()


@pytest.mark.parametrize("name", ["split in May", "merger", "carving", "absorption", "twice", "yearly"])
def test_no_child_is_lost_or_counted_twice_in_the_year_of_a_change(cases, name):
    country, tables = cases[name]
    rows = tables.admin_coverage.query("indicator == 'dtp1'")
    sums = rows.groupby([rows["area_id"] == country.code, "year"])[
        ["numerator", "denominator", "zero_dose"]
    ].sum()
    assert sums.loc[False].to_numpy() == approx(sums.loc[True].to_numpy())
    assert sums.loc[True].to_numpy().tolist() == [approx([86_400, 96_000, 9600], abs=30)] * 4


def test_inferred_dates_are_marked(cases):
    tables = cases["split in May"][1]
    assert dates(tables, "Juliet") == [None, None, 2023, 4]
    assert dates(tables, "Juliet North") == [2023, 5, None, None]
    reason = tables.target_population.query("area == 'Juliet' and year == 2023 and target == 'births'")[
        "reason"
    ]
    assert "exists for 4 months of this year" in reason.item()
    assert dates(cases["split"][1], "Juliet") == [None, None, 2022, None]
    assert set(tables.areas.query("has_inferred_dates")["area"]) == {"Juliet", "Juliet North", "Juliet South"}


@pytest.mark.parametrize("name", ["split", "merger", "renaming", "carving", "absorption"])
def test_a_change_is_the_one_finding_on_its_areas(cases, name):
    country, tables = cases[name]
    found = tables.checks.query("status == 'flag' and check_name != 'few_served_or_few_children'")
    assert set(zip(found["area"], found["check_name"], found["cause"], strict=True)) == {
        (area, "area_change", name) for area in country.changed
    }


def test_the_finding_gives_its_figures_in_both_languages(cases):
    row = flags(cases["split in May"][1], "area_change").iloc[0]
    assert row["message"].startswith(
        "Juliet gives way to Juliet North, Juliet South in 2023-05, as in a split."
    )
    assert "gains 100% of" in row["message"] and "`[areas] infer_changes = false`" in row["message"]
    assert (
        "scission" in row["message_fr"]
        and f"`{row['country']},Juliet,{row['country']},,2023`" in row["message_fr"]
    )


def test_parts_that_the_hierarchy_lacks_take_the_old_districts_place(cases):
    tables = cases["old hierarchy"][1]
    north = tables.areas.set_index("area").loc["Juliet North"]
    assert (north["parent_area_id"][4:], north["area_level"], north["is_placed"]) == ("hills", 2, True)
    assert flags(tables, "area_name").empty


def test_the_proposed_rows_load_and_give_the_same_figures(cases, country, published):
    names = ["split in May", "carving", "several", "a region", "old hierarchy", "new hierarchy"]
    confirmed = [NOTICED[name](country) for name in names]
    for name, one in zip(names, confirmed, strict=True):
        said = " ".join(set(flags(cases[name][1], "area_change")["message"]))
        code = cases[name][0].code
        one.dates = "; ".join(sorted(set(re.findall(f"`{code},([^`]+)`", said)))).replace(code, "KEN")

    for name, tables in zip(names, published(confirmed), strict=True):
        assert births(tables) == approx(births(cases[name][1])), name
        # A region's districts take its dates.
        assert tables.areas["has_inferred_dates"].any() == (name == "a region"), name
        assert tables.checks.query("status == 'flag' and check_name.str.startswith('area')").empty, name


@pytest.mark.parametrize("name", OTHERS)
def test_nothing_is_inferred_without_a_clear_match(cases, name):
    tables = cases[name][1]
    assert not tables.areas["has_inferred_dates"].any() and flags(tables, "area_change").empty
    is_unclear = name in ("unclear", "which of two", "from which", "other dates")
    assert ("Juliet" in set(flags(tables, "area_change_unclear")["area"])) == is_unclear
    assert ("Alpha" in set(flags(tables, "area_share_in_doubt")["area"])) == (
        is_unclear or name == "unrelated"
    )


def test_dates_that_a_file_gives_stand(cases):
    assert dates(cases["refused"][1], "Juliet") == [None, None, 2100, None]
    assert dates(cases["other dates"][1], "Juliet") == [None, None, 2023, None]


def test_an_area_that_reports_outside_its_dates_is_not_counted_beside_the_others(cases):
    preferred = {
        area: value for (area, year), value in births(cases["other dates"][1]).items() if year == 2023
    }
    assert "Juliet North" not in preferred and sum(preferred.values()) == approx(100_000)


def test_an_area_with_no_predecessor_is_flagged_with_its_share(cases):
    [message] = flags(cases["late"][1], "area_newcomer")["message"]
    assert message.startswith("Kilo first reports in 2023-05, with 13.8% of its parent's counts")


def test_where_most_areas_jump_only_related_names_show_a_change(country, published):
    def jumbled():
        one = country(UNEQUAL)
        for name, size in zip(list(one.births)[:-1], UNEQUAL[1:], strict=True):
            one.births[name][24:] = size
        return one

    countries = [
        split(jumbled()),
        jumbled().move("2023-01", "Juliet", Kilo=1),
        jumbled().hush("Alpha", "2023-01"),
    ]
    related, unrelated, silent = published(countries, names=())
    assert dates(related, "Juliet")[2] == 2022
    assert unrelated.areas["valid_to"].isna().all() and len(flags(unrelated, "area_change_unclear")) == 2
    assert silent.areas["valid_to"].isna().all()


def test_the_setting_leaves_only_the_proposal(country, published):
    [tables] = published([split(country())], "[areas]\ninfer_changes = false\n", names=())
    assert tables.areas["valid_to"].isna().all()
    assert ",Juliet,XAA,,2022`" in flags(tables, "area_change_unclear")["message"].iloc[0]


def monthly(code, area, months, value=500, indicator="dtp1"):
    return [f"{code},{area},{2022 + at // 12}-{at % 12 + 1:02},{indicator},{value + at % 3}" for at in months]


@pytest.fixture(scope="module")
def findings(project_with, tables_of):
    def renamed(code, old="Juliet", new="Kilo", beside=("Alpha", "Bravo"), overlap=0, value=500):
        steady = [
            row for at, name in enumerate(beside) for row in monthly(code, name, range(24), 700 + 300 * at)
        ]
        return (
            steady + monthly(code, old, range(12 + overlap), value) + monthly(code, new, range(12, 24), value)
        )

    rows = [
        *renamed("XFA", "Hill Clinic", "Lake Clinic", ("Town Hospital", "East Clinic")),
        *renamed("XRA", value=1),
        *renamed("XPR"),
        *renamed("XCE"),
        *renamed("XTW", overlap=2),
        *renamed("XIN", new="Juliet North", overlap=12),
    ]
    project = project_with(
        "\n".join(["country,area,period,indicator,value", *rows]),
        "country,area,year,vaccine,target,doses\nXPR,Juliet,2023,bcg,7000,6000",
        "country,area,year,population\nXCE,Juliet,2019,200000\nXCE,Kilo,2019,200000",
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(steps, "all_steps", lambda: STEPS)
        checks = tables_of(project, "checks").checks
    return lambda code: " ".join(checks.query("country == @code and check_name != 'area_name'")["message"])


def test_facilities_and_rare_events_are_no_concern(findings):
    assert findings("XFA") == findings("XRA") == ""


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "XPR",
            "But the programme's doses have Juliet at a time when it would not exist. No date was inferred",
        ),
        ("XCE", "But the census of 2019 counts both Juliet and Kilo. No date was inferred"),
        ("XTW", "Both sides report in full for 2023-01, 2023-02"),
        ("XIN", "If it is a part of Juliet, whose figures still hold it, it is counted twice"),
    ],
)
def test_what_speaks_against_a_change_is_said(findings, code, words):
    assert words in findings(code)


def test_the_shared_case_with_each_file_of_areas(shared, project_with, tables_of):
    variants = {"KEN": [], "UGA": ["areas-no-dates"], "TZA": ["areas-with-dates"]}
    texts = [
        (shared / f"cases/wholes/hmis-district-split/{name}.csv").read_text().replace("KEN", code)
        for code, areas in variants.items()
        for name in ("hmis", "births", "rates", *areas)
    ]
    rows = tables_of(project_with(*texts), "admin_coverage").admin_coverage
    alpha = rows.query("is_preferred and indicator == 'dtp1' and area_id.str.endswith('.alpha')")
    assert alpha[["denominator", "estimate", "zero_dose"]].values.tolist() == [approx([9600, 0.9, 960])] * 12


def test_a_district_that_passes_to_a_new_region_is_counted_once(project_with, tables_of):
    def rows(name, parent, months, value):
        return [f"{row},{parent}" for row in monthly("KEN", name, months, value)]

    lines = rows("Alpha", "Coast", range(24), 900) + rows("Bravo", "Hills", range(24), 700)
    for name, value in (("Charlie", 500), ("Delta", 300)):
        lines += rows(name, "Hills", range(12), value) + rows(name, "Lakes", range(12, 24), value)
    project = project_with("\n".join(["country,area,period,indicator,value,parent", *lines]))
    areas = tables_of(project, "areas").areas.set_index("area_id")
    assert areas["valid_to"].dropna().to_dict() == {"KEN.hills.charlie": 2022, "KEN.hills.delta": 2022}
    assert areas["valid_from"].dropna().to_dict() == dict.fromkeys(
        ["KEN.lakes", "KEN.lakes.charlie", "KEN.lakes.delta"], 2023
    )
