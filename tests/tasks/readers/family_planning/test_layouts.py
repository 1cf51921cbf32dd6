import pandas as pd
import pytest

from healthcov.schemas.errors import InputError

SERVICES = "country,year,data_type,method,value,reporting_rate\n"
SURVEYS = "country,start_date,end_date,women,source,modern,unmet_need\n"
SHARES = "country,method,public,ngo,private_clinic,pharmacy,shop,other\n"


def test_published_files_are_read_as_issued(fp_data, make_project, tables_of):
    project = make_project()
    names = ["surveys", "fpet_country_priors", "emu_real", "supply_shares", "supply_share_sd"]
    project.ingest([fp_data / f"{name}.csv" for name in names])
    read = tables_of(project, "fp_surveys", "fp_priors", "fp_emus", "fp_supply_shares", "fp_supply_sds")
    raw = pd.read_csv(fp_data / "surveys.csv", keep_default_na=False)
    is_usual = (
        raw["modern_method_bias"].isin(["None", ""])
        & (raw["age_group_bias"] == "None")
        & (raw["has_geographical_region_bias"] + raw["has_non_pregnant_and_other_positive_biases"] == "NN")
        & (raw["group_type_relative_to_baseline"] + raw["is_in_union"]).isin(["MWY", "UWN"])
    )
    surveys = read.fp_surveys.sort_values("source_row")
    assert list(surveys["is_mismatched"]) == list(~is_usual)
    assert list(surveys["is_possible_outlier"]) == list(raw["possible_outlier"] == 1)
    assert read.fp_priors["country"].nunique() == 231
    assert list(read.fp_emus.query("country == 'CMR'")["year"]) == [2014, 2015, 2016, 2017]
    split = read.fp_supply_shares.query("country == 'AGO' and period == '2025' and method_group == 'other'")
    assert list(split[["public", "pharmacy"]].iloc[0]) == pytest.approx([0.080624, 0.686073], abs=1e-6)
    assert {"COD", "KGZ"} <= set(read.fp_supply_shares["country"]) & set(read.fp_supply_sds["country"])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (SERVICES + "KEN,2020,FP visits,Injectables,7,92", {}, ["2020", "visits", "other_injectable", 0.92]),
        (
            "pays;année;mois;type;méthode;valeur\nKenya;2020;Février;clients;DIU;7",
            {},
            ["2020-02", "clients", "copper_iud"],
        ),
        (
            "country,period,data_type,method,value\nKEN,2020Q3,users,jadelle,7",
            {},
            ["2020-Q3", "users", "jadelle"],
        ),
        ("country,data_type,method,2020\nKEN,users,jadelle,7", {}, ["2020", "users", "jadelle"]),
        (
            "Method,Year,Value\nEC,2020,7",
            {"country": "KEN", "options": {"data_type": "visits"}},
            ["2020", "visits", "ec"],
        ),
        (
            SERVICES + "KEN,2020,clients,Implant,7,",
            {"settings": '[family_planning.method_aliases]\nimplant = "jadelle"'},
            ["2020", "clients", "jadelle"],
        ),
    ],
)
def test_service_statistics_as_people_type_them(project_with, tables_of, text, options, expected):
    (row,) = tables_of(project_with(text, **options), "fp_services").fp_services.to_dict("records")
    assert [row[name] for name in ("period", "data_type", "method", "reporting_rate")][
        : len(expected)
    ] == expected
    assert row["value"] == 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            SERVICES + "KEN,2020,clients,Implant,7,",
            "row 2, column 'method'.*not a known modern method.*method_aliases",
        ),
        (SERVICES + "KEN,2020,clients,DMPA,-7,", "row 2, column 'value'.*negative"),
        (SERVICES + "KEN,2020,doses,DMPA,7,", "row 2, column 'data_type'.*clients"),
        (
            SERVICES + "KEN,2020,clients,DMPA,7,0.9\nKEN,2021,clients,DMPA,7,90",
            "row 3.*shares and as percentages",
        ),
        (SERVICES + "KEN,2020,clients,DMPA,7,\nKEN,2020,clients,Depo,8,", "row [23]"),
        ("country,year,method,value\nKEN,2020,DMPA,7", "no column 'data_type'"),
        ("country,year,month,data_type,method,value\nKEN,2020,13,clients,DMPA,7", "row 2, column 'month'"),
        ("country,year,data_type,emu\nKEN,2020,clients,31", "row 2, column 'emu'.*0.31"),
        (SURVEYS + "KEN,2020,2021,married,DHS,57,14", "row 2, column 'modern'"),
        (SURVEYS + "KEN,2020,2021,married,DHS,0.7,0.6", "add up to more than 1"),
        (SURVEYS + "KEN,2020,2012,married,DHS,0.5,0.1", "ends before it starts"),
        (SHARES + "KEN,pill,0.5,0.1,0,0,0,0", "row 2.*do not add up to 1"),
    ],
)
def test_bad_files_are_refused_with_place_and_remedy(project_with, text, words):
    with pytest.raises(InputError, match=words):
        project_with(text)
