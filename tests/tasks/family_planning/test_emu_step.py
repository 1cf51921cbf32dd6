"""EMUs from files."""

import pandas as pd
import pytest

KRISTONIA = '[family_planning]\nunadjusted_groups = ["male_condom"]\nunadjusted_groups_subnational = []'
KRISTONIA_COLUMNS = {
    "users": "EMUsers",
    "unadjusted_users": "Unadj_EMUusers",
    "population": "Pop",
    "emu": "emu_clients_incCon",
    "emu_without_condoms": "emu_clients_exCon",
}


def findings_of(results):
    rows = results.checks
    return set(zip(rows["check_name"], rows["status"], strict=True))


@pytest.mark.parametrize("suffix", ["", "_monthly"])
def test_kristonia_matches_track20(shared, fp_data, make_project, tables_of, suffix):
    project = make_project(KRISTONIA)
    files = [file for file in (fp_data / "kristonia").iterdir() if not file.name.startswith("commodities")]
    files += [fp_data / "kristonia" / f"commodities_{level}{suffix}.csv" for level in ("national", "regions")]
    project.ingest(files, country="XKR")
    tables = tables_of(project, "emu", "areas")
    emu = tables.emu.merge(tables.areas[["area_id", "area", "area_level"]]).sort_values(
        ["area_level", "area", "year"]
    )
    folder = shared / "expected" / "family-planning"
    expected = pd.concat(
        pd.read_csv(folder / f"kristonia_emu_{level}.csv") for level in ("national", "regions")
    )
    for ours, theirs in KRISTONIA_COLUMNS.items():
        assert list(emu[ours]) == pytest.approx(list(expected[theirs]), rel=1e-12)


def test_areas_add_up_to_the_nation_only_if_they_are_all_of_it(project_with, run_step):
    counts = """country,area,year,data_type,method,value
        KEN,East,2020,clients,DMPA,400\nKEN,East,2021,clients,DMPA,400\nKEN,West,2020,clients,DMPA,800
        UGA,North,2020,clients,DMPA,400\nUGA,South,2020,clients,DMPA,400"""
    women = """country,area,year,women,population
        KEN,East,2020,all,1000\nKEN,East,2021,all,1000\nKEN,West,2020,all,1000\nKEN,West,2021,all,1000
        UGA,North,2020,all,1000\nUGA,South,2020,all,1000\nUGA,,2020,all,9000"""
    shares = """country,area,method,public,ngo,private_clinic,pharmacy,shop,other
        KEN,East,injectable,0.5,0.5,0,0,0,0\nUGA,,injectable,0.25,0.75,0,0,0,0"""
    results = run_step(project_with(counts, women, shares), "emu")
    emu = results.emu
    national = emu[emu["area_id"] == emu["country"]]
    assert national[["country", "year", "emu", "origin"]].values.tolist() == [["KEN", 2020, 0.2, "areas"]]
    assert list(emu.loc[emu["country"] == "UGA", "emu"]) == [0.4, 0.4]
    assert {
        ("emu_area_sum", "missing"),
        ("emu_part_year", "flag"),
        ("emu_borrowed_shares", "flag"),
    } <= findings_of(results)


def test_hmis_counts_become_emus(project_with, run_step):
    rows = [
        f"KEN,{area},{year}-{month:02},{name},{value},{expected},{received}"
        for area, expected, received in (("East", 30, 30), ("West", 10, 2))
        for year in (2020, 2021)
        for month in range(1, 13)
        for name, value in (
            ("FP Injections", 10 * (year - 2019)),
            ("fp_clients_coc", 15),
            ("fp_clients_implant", 1),
        )
    ]
    hmis = "\n".join(["country,area,period,indicator,value,expected_reports,received_reports", *rows])
    settings = '[family_planning.hmis_indicators]\n"FP Injections" = {method = "dmpa", data_type = "clients"}'
    women = "country,year,women,population\nKEN,2020,all,1000\nKEN,2021,all,1000"
    results = run_step(project_with(hmis, women, settings=settings), "emu")
    assert list(results.emu["emu"]) == pytest.approx([0.084, 0.144])
    assert list(results.emu["reporting_rate"]) == pytest.approx([0.8, 0.8])
    assert {
        ("emu_method", "flag"),
        ("emu_population", "missing"),
        ("emu_reporting_rate", "flag"),
    } <= findings_of(results)


def test_ready_made_emus_displace_a_computed_series_whole(project_with, run_step):
    given = """country,year,data_type,emu,se,change_se
        KEN,2019,clients,0.30,0.03,\nKEN,2020,clients,0.32,0.04,\nKEN,2021,clients,0.33,,0.01\nKEN,2023,clients,0.4,,"""
    counts = "country,year,data_type,method,value\nKEN,2022,clients,DMPA,400"
    results = run_step(project_with(given, counts, "country,year,women,population\nKEN,2022,all,1000"), "emu")
    changes = results.emu.set_index("year")[["change", "change_se"]]
    assert list(changes.index) == [2019, 2020, 2021, 2023]
    assert list(changes.dropna().to_numpy().ravel()) == pytest.approx([0.02, 0.05, 0.01, 0.01])
    assert ("emu_source", "flag") in findings_of(results)


def test_counts_without_women_say_what_is_needed(project_with, run_step):
    results = run_step(project_with("country,year,data_type,method,value\nKEN,2022,clients,DMPA,400"), "emu")
    assert results.emu.empty and ("emu_population", "missing") in findings_of(results)


def test_a_series_of_blanks_is_told(project_with, run_step):
    results = run_step(project_with("country,year,data_type,method,value\nKEN,2022,clients,DMPA,"), "emu")
    assert results.emu.empty and findings_of(results) == {("emu_blank", "missing")}
