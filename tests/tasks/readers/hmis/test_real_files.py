import pandas as pd
import pytest

ANC = '[hmis.elements]\nanc1 = ["fbfJHSPpUQD", "ANC 1st visit"]\nanc2 = ["cYeuwXTCPkU", "ANC 2nd visit"]'
ZONES = ("North", "Central East", "Central West", "South East", "South West")
CODES = {"penta1": "dtp1", "penta3": "dtp3", "measles1": "mcv1", "measles2": "mcv2"}
CODES |= {"instdeliveries": "facility_delivery", "instlivebirths": "facility_live_births"}


def test_every_json_file_is_read(hmis_data, read):
    for path in hmis_data.rglob("*.json"):
        assert read(path)["kind"] == "dhis2", path.name


@pytest.mark.parametrize(
    ("pattern", "total"),
    [
        ("dhis2/api-2.41/analytics-district-co-*", 68_443 + 65_539),
        ("relaid/analytics-names.csv", 68_443 + 65_539),
        ("relaid/analytics-uid.csv", 68_443 + 65_539),
        ("relaid/pivot-table.csv", 68_443 + 65_539),
        ("relaid/pivot-table.xlsx", 68_443 + 65_539),
        ("dhis2/api-2.41/dataValueSets-date-range.json", 735),
        ("dhis2/api-2.41/dataValueSets-one-period-*", 735),
        ("relaid/dataValueSets.csv", 735),
    ],
)
def test_each_layout_gives_the_same_total(hmis_data, read, pattern, total):
    assert sum(read(path)["hmis_values"]["value"].sum() for path in hmis_data.glob(pattern)) == total


def test_one_extract_in_five_layouts_counts_once(hmis_data, make_project, series_of):
    project = make_project(ANC)
    files = [*hmis_data.glob("relaid/[ap]*"), *hmis_data.glob("dhis2/api-2.41/analytics-district-co-*")]
    project.ingest([*files, *hmis_data.glob("dhis2/api-2.41/organisationUnits-*")], country="SLE")
    made = series_of(project)
    assert made["hmis_series"].groupby("indicator")["value"].sum().to_dict() == {
        "anc1": 68_443,
        "anc2": 65_539,
    }
    assert made["areas"]["area_level"].value_counts().to_dict() == {0: 1, 1: 13, 2: 152, 3: 1_166}


def test_kenya(hmis_data, shared, make_project, series_of):
    project = make_project()
    project.ingest(hmis_data / "countdown" / "kenya.xlsx")
    made = series_of(project)
    expected = pd.read_csv(shared / "expected" / "hmis" / "adjusted-annual.csv").query("level == 'district'")
    expected = expected.replace({"indicator": CODES}).set_index(["area", "indicator", "year"])["reported"]
    sums = made["hmis_series"].groupby(["area", "indicator", "year"])["value"].sum()
    assert sums[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-4)
    deaths = made["hmis_series"].query("indicator == 'maternal_deaths'")
    assert (deaths["reading"].eq("blank").sum(), deaths["value"].eq(0).sum()) == (912, 1)
    assert made["hmis_population"].query("year == 2023")["live_births"].sum() == 1_198_589
    assert made["areas"]["area_level"].value_counts().to_dict() == {0: 1, 1: 8, 2: 47}


def test_cote_d_ivoire(hmis_data, read):
    tables = read(hmis_data / "countdown" / "cote.xlsx", country=None)
    values = tables["hmis_values"]
    assert set(values["country"]) == {"CIV"}
    assert (values["area"].nunique(), values["parent"].nunique()) == (113, 33)
    assert values.query("element == 'Penta1'")["value"].isna().agg(["size", "sum"]).tolist() == [6_780, 331]
    assert values.query("element == 'HIV_test' and source_row == 4")["value"].item() == 1_796


def test_malawi_s_zones_are_not_added_to_their_facilities(hmis_data, make_project, series_of):
    project = make_project()
    project.ingest(hmis_data / "facility", country="MWI")
    made = series_of(project)
    every_cell = pd.read_csv(hmis_data / "facility" / "malawi-malaria-rdt-pivot.csv").iloc[:, 4:]
    assert made["hmis_series"]["value"].sum() == every_cell.sum().sum() / 2
    assert made["hmis_series"]["value"].eq(0).sum() > 900
    totals = set(made["checks"].query("check_name == 'hmis_total'")["area"])
    assert totals == {"Central Hospital", *(f"{name} Zone" for name in ZONES)}
    assert len(made["hmis_population"]) == 684


def test_published_estimates(hmis_data, read):
    figures = read(hmis_data / "countdown" / "survey-estimates.csv", country=None)["published_estimates"]
    dhs = figures.query(
        "country == 'KEN' and area == '' and year == 2022 and indicator == 'anc1' and is_survey"
    )
    assert dhs["value"].item() == pytest.approx(0.979)
    un = read(hmis_data / "countdown" / "un-population.csv", country=None)["published_estimates"]
    assert not un.query("indicator == 'poptot'")["is_survey"].any()


def test_published_estimates_of_nations_alone_are_not_taken_for_rates(hmis_data, make_project, tmp_path):
    header, *lines = (hmis_data / "countdown" / "survey-estimates.csv").read_text("utf-8").splitlines()
    national = [header, *(line for line in lines if ",NATIONAL," in line)]
    (tmp_path / "national.csv").write_text("\n".join(national), "utf-8")
    project = make_project()
    project.ingest(tmp_path / "national.csv")
    assert [source.kind for source in project.sources()] == ["estimates"]
