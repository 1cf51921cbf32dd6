"""Synthetic surveys whose answers can be worked out by hand. Each country sets the link up another way."""

import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.effective_coverage.sources_of_care import best_source

HOSPITAL, POST = np.array([1, 0.75, 0.5]), np.array([0.5, 0.25, 0.25])  # North, Centre, South
ANC1 = 0.3 * HOSPITAL + 0.4 * POST


def linked(country, facility_year=2018, household=""):
    return f"""
        [facility_surveys.{country}-{facility_year}]
        types = {{ hospital = "factype = 1", post = "factype = 2", clinic = "factype = 3" }}
        services.anc.items.guidelines = "q1410 = 1"
        [household_surveys.{country}-2018]
        sources.anc = {{ post = "m57g = 1", hospital = "m57e = 1" }}
        {household}
    """


SETTINGS = f"""
    [surveys]
    replicates = 100
    [effective_coverage]
    bootstrap_draws = 500
    indicators.anc = ["anc1"]
    [countries.TZA.effective_coverage]
    preferred_method = "delta"

    [facility_surveys.KEN-2017]
    types = {{ hospital = "factype = 1", post = "factype = 2", clinic = "factype = 3" }}
    services.anc.items.guidelines = "q1410 = 1"
    services.delivery.items.guidelines = "q1410 = 1"
    services.sick_child.items.guidelines = "q1410 = 1"
    [household_surveys.KEN-2018.sources]
    anc = {{ hospital = "m57e = 1", post = "m57g = 1", no_facility = "m57a = 1" }}
    delivery = {{ hospital = "m15 = 21", clinic = "m15 = 23" }}
    diarrhoea = {{ hospital = "h12a = 1", post = "h12c = 1" }}
    fever = {{ hospitl = "h32a = 1" }}

    {linked("UGA")}
    {linked("TZA", 2010, 'facility_regions = { Coast = "south", Lakes = "3" }')}
    {linked("MWI")}
    {linked("GHA", household='facility_regions = { North = "Nrth" }')}
"""


@pytest.fixture(scope="module")
def project(make_project, refresh, write_births, write_stata, inventory, inventory_labels, tmp_path_factory):
    project = make_project(SETTINGS)
    project.ingest(
        [
            write_births("KE"),
            write_births("UG", ("North", "Centre", "Sud")),
            write_births("TZ", ("North", "Coast", "Lakes")),
            write_births("MW", ("Upland", "Hills", "Valley")),
            write_births("GH"),
            write_births("ZM"),
        ]
    )
    years = {"KEN": (2017, 2019, 2005), "UGA": (2018,), "TZA": (2010,), "MWI": (2018,), "GHA": (2018,)}
    project.ingest(
        write_stata(f"{letters}FC7AFLSP.DTA", inventory.assign(year=year, of=country), inventory_labels)
        for (country, own), letters in zip(years.items(), ("KE", "UG", "TZ", "MW", "GH"), strict=True)
        for year in own
    )
    folder = tmp_path_factory.mktemp("plain")
    (folder / "areas.csv").write_text(
        "area,parent\nUpland,\nSouth,\nNorth,Upland\nCentre,Upland\nHills,South\nValley,South\n"
    )
    project.ingest(folder / "areas.csv", country="MWI")
    (folder / "cells.csv").write_text(
        "indicator,measure,facility_type,coverage,coverage_n,readiness,readiness_n\nanc1,score,post,0.1,99,0.1,9"
    )
    project.ingest(folder / "cells.csv", country="KEN", year=2018)
    refresh(project)
    return project


def totals(project, country, indicator="anc1"):
    return project.query(
        """select * from effective_coverage where country = ? and indicator = ? and is_preferred
        and facility_type = 'all' and subgroup = 'all'""",
        [country, indicator],
    ).set_index("area")


def findings(project, country):
    rows = project.query("select * from checks where country = ? and status <> 'pass'", [country])
    return rows.set_index(["check_name", "subject"]).sort_index()


def test_a_woman_takes_her_readiest_source_and_a_tie_the_earlier_type():
    named = np.array([[1, 1], [1, 1], [0, 1], [0, 0], [1, 0]], bool)
    y = np.array([[0.2, 0.9], [0.3, 0.1 + 0.2], [0.9, 0], [1, 1], [1, 1]])
    assert best_source(named, np.array([1, 1, 1, 1, 0], bool), y).tolist() == [1, 0, 1, -1, -1]


def test_antenatal_care_delivery_and_sick_children(project):
    regions = ["North", "Centre", "South"]
    assert totals(project, "KEN")["estimate"][[*regions, "Kenya"]].tolist() == pytest.approx(
        [*ANC1, ANC1.mean()]
    )
    assert totals(project, "KEN", "facility_delivery")["estimate"][regions].tolist() == pytest.approx(
        HOSPITAL / 2
    )
    sick = totals(project, "KEN", "diarrhoea_care")
    assert sick["estimate"][regions].tolist() == pytest.approx((HOSPITAL + POST) / 4)
    assert sick["status"][["North", "Kenya"]].tolist() == ["small_sample", "ok"]


@pytest.mark.parametrize("clusters", [12, 60])
def test_a_file_with_other_clusters_is_resampled_by_its_own(
    make_project, refresh, write_births, write_stata, inventory, inventory_labels, clusters
):
    """Every cluster of births is alike, so a women's file with other clusters must add no variance."""
    project = make_project(SETTINGS)
    project.ingest(
        [write_births("UG"), write_stata("UGFC7AFLSP.DTA", inventory.assign(year=2018), inventory_labels)]
    )
    query = """select estimate, se from effective_coverage where method = 'rao_wu' and facility_type = 'all'
        and subgroup = 'all' order by area"""
    refresh(project)
    alone = project.query(query).to_numpy()
    at = np.arange(clusters)
    women = pd.DataFrame({"caseid": at.astype(str), "v001": at + 101, "v021": at + 101, "v024": at % 3 + 1})
    women = women.assign(
        v000="UG7", v005=1_000_000, v008=12 * 118 + 6, v012=25, v022=at % 2 + 1, v025=1, v313=0
    )
    project.ingest(write_stata("UGIR71FL.DTA", women, {"v024": inventory_labels["region"]}))
    refresh(project)
    assert findings(project, "UGA")["message"].str.contains("does not have the clusters").any()
    assert len(alone) == 4 and project.query(query).to_numpy() == pytest.approx(alone)


def test_the_cascade_shows_each_loss(project):
    steps = project.query(
        """select loss from coverage_cascade where area_id = 'KEN' and indicator = 'anc1' and subgroup = 'all'
        order by step_order offset 1"""
    )
    assert steps["loss"].tolist() == pytest.approx([0.2, 0.1, 0.7 - ANC1.mean()])


def test_gaps(project):
    gaps = project.query("select * from equity_gaps where country = 'KEN' and indicator = 'anc1'")
    gaps = gaps.set_index(["area", "gap"])
    assert gaps.loc[("Kenya", "richest_poorest"), "estimate"] == pytest.approx(
        (2 * HOSPITAL + POST).mean() / 3
    )
    # Town and country use the same facilities alike, so the facility survey's error cancels.
    alike = gaps.loc["North", "urban_rural"]
    assert alike[["estimate", "se"]].tolist() == pytest.approx([0, 0], abs=1e-9)
    assert alike["ci_low"] < -0.1 < 0.1 < alike["ci_high"]


def test_the_nearest_facility_survey_is_taken_and_of_two_the_earlier(project):
    assert set(totals(project, "KEN")["facility_survey_id"]) == {"KEN-2017"}
    assert findings(project, "TZA").loc[("survey_years_apart", "TZA-2010"), "statistic"] == 8


def test_unmapped_sources(project):
    home = findings(project, "UGA").loc["unmapped_source", "anc"]
    assert (home["value"], home["statistic"]) == (30, pytest.approx(10))
    found = findings(project, "KEN")
    assert ("unmapped_source", "anc") not in found.index
    assert "government dispensary" in found.loc[("unmapped_source", "delivery"), "message"]
    assert found.loc[("facility_type", "delivery.clinic"), "cause"] == "not_sampled"


def test_an_unmapped_region_borrows_and_is_a_finding(project):
    sud = totals(project, "UGA").loc["Sud"]
    assert sud["is_borrowed"]
    assert sud["estimate"] == pytest.approx(ANC1.mean())
    found = findings(project, "UGA")
    assert found.loc[("unmapped_region", "anc"), "statistic"] == pytest.approx(100 / 3)
    assert "nearest is South" in found.loc[("unmapped_region", "anc"), "message"]
    assert found.loc[("unmapped_facility_region", "UGA-2018"), "area"] == "South"


def test_regions_take_a_mapping_by_name_or_code(project):
    found = totals(project, "TZA")
    assert found["estimate"][["North", "Coast", "Lakes"]].tolist() == pytest.approx(ANC1[[0, 2, 2]])
    assert not found["is_borrowed"].any()
    assert set(found["method"]) == {"delta"}


def test_a_hierarchy_links_regions_of_different_levels(project):
    found = totals(project, "MWI")["estimate"]
    assert found[["Upland", "Hills", "Valley"]].tolist() == pytest.approx([ANC1[:2].mean(), ANC1[2], ANC1[2]])


def test_a_misspelt_name_stops_only_what_it_would_bias(project):
    assert "nearest is hospital" in findings(project, "KEN").loc[("effective_coverage", "fever"), "message"]
    assert "nearest is 'North'" in findings(project, "GHA").loc[("effective_coverage", "all"), "message"]
    assert totals(project, "GHA").empty


def test_household_indicators_stand_without_a_link(project):
    assert findings(project, "ZMB").loc[("effective_coverage", "all"), "cause"] == "no_facility_survey"
    assert len(project.query("from survey_estimates where country = 'ZMB' and indicator = 'anc4'")) > 0


def test_records_outrank_cells(project):
    assert ("cells_superseded", "anc1.score") in findings(project, "KEN").index
