"""The real JRF and WPP files against checks computed apart, and Kenya's counties from its censuses."""

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.settings.population import PopulationSettings
from healthcov.schemas.tables.population_inputs import CENSUS, PROGRAMME, WPP
from healthcov.tasks.population.assess.checklist import assess_targets
from healthcov.tasks.population.census import persons
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs
from healthcov.tasks.refresh.step_inputs import step_inputs

# A check and its subject, then the reference's columns for its statistic and its flag.
CHECKS = [
    ("wpp_comparison", "births", "births_diff_pct", "flag_births_diff"),
    ("wpp_comparison", "surviving_infants", "surviving_infants_diff_pct", "flag_surviving_infants_diff"),
    ("growth_rate", "births", "births_growth_pct", "flag_births_growth"),
    ("growth_rate", "surviving_infants", "surviving_infants_growth_pct", "flag_surviving_infants_growth"),
    ("implied_imr", "dtp3", "implied_imr", "flag_implied_imr"),
    ("coverage_over_100", "dtp3", "dtp3_coverage_pct", "flag_dtp3_over_100"),
    ("target_consistency", "non_bcg", "non_bcg_inconsistencies", "flag_non_bcg_inconsistent"),
]
CAUSES = {"flag_implied_imr_zero": "same_target", "flag_implied_imr_negative": "more_infants_than_births"}


@pytest.fixture(scope="module")
def expected(shared):
    return pd.read_csv(shared / "expected/epi/part-1-checks.csv")


@pytest.fixture(scope="module")
def real(shared, make_project, refreshed, expected):
    project = make_project()
    project.ingest(
        [shared / "data/wpp/wpp2022-indicators-relaid.csv", shared / "data/epi/jrf-national-relaid.csv"]
    )
    project.ingest(shared / "data/epi/kenya-census-2009-2019-county-age-sex-relaid.csv", country="KEN")
    return refreshed(project, expected["iso3"].unique())


@pytest.fixture(scope="module")
def tables(real):
    wanted = (CENSUS, PROGRAMME, WPP)
    with step_inputs(real.project.folder, wanted) as inputs:
        return {table.name: inputs.frame(table) for table in wanted}


def beside(real, expected, name, subject):
    rows = real.project.query(
        "select * from checks where area_level = 0 and check_name = ? and subject = ?", [name, subject]
    )
    return expected.merge(rows, how="left", left_on=["iso3", "year"], right_on=["country", "year"])


@pytest.mark.parametrize(("name", "subject", "statistic", "flag"), CHECKS)
def test_checks_agree_with_the_reference(real, expected, name, subject, statistic, flag):
    rows = beside(real, expected, name, subject)
    np.testing.assert_allclose(rows["statistic"], rows[statistic], rtol=0, atol=1e-6)
    assert list(rows["status"]) == list(rows[flag].map({1: "flag", 0: "pass"}).fillna("missing"))


def test_figures_and_causes_agree_with_the_reference(real, expected):
    for target in ("births", "surviving_infants"):
        rows = beside(real, expected, "wpp_comparison", target)
        np.testing.assert_allclose(
            rows[["value", "reference"]], rows[[f"epi_{target}", f"wpp_{target}"]], rtol=0, atol=1e-6
        )
    rows = beside(real, expected, "implied_imr", "dtp3")
    np.testing.assert_allclose(rows["reference"], rows["wpp_imr"], rtol=0, atol=1e-6)
    for flag, cause in CAUSES.items():
        assert list(rows["cause"] == cause) == list(rows[flag] == 1)
    assert set(rows.query("iso3 == 'ERI' and 2003 <= year <= 2010")["cause"]) == {"fixed_factor"}


def test_flag_counts_of_all_countries(shared, tables):
    inputs = PopulationInputs(
        {name: tables[name] for name in ("wpp", "programme")}, PopulationSettings(), 2026
    )
    checks = assess_targets(inputs, estimate_targets(inputs).rows).checks
    checks = checks[checks["year"].between(2000, 2022) & checks["status"].isin(["pass", "flag"])]
    wanted = {flag: (name, subject) for name, subject, _, flag in CHECKS} | dict.fromkeys(
        CAUSES, ("implied_imr", "dtp3")
    )
    for row in pd.read_csv(shared / "expected/epi/flag-counts-all-countries.csv").itertuples(index=False):
        name, subject = wanted[row.check]
        checked = checks[(checks["check_name"] == name) & (checks["subject"] == subject)]
        flagged = checked[
            checked["cause"] == CAUSES[row.check] if row.check in CAUSES else checked["status"] == "flag"
        ]
        assert (
            row.check,
            len(checked),
            len(flagged),
            checked["country"].nunique(),
            flagged["country"].nunique(),
        ) == row


@pytest.mark.parametrize("target", ["births", "surviving_infants"])
def test_kenyas_counties_add_up_from_2019_to_2027(real, target):
    for year in range(2019, 2028):
        rows = real.rows("best_targets", "KEN", None, year=year, target=target)
        counties = rows[rows["area_level"] == 1]
        assert len(counties) == 47
        assert counties["value"].sum() == pytest.approx(
            real.best("KEN", year, target=target)["value"], rel=1e-12
        )
        assert (
            (rows["ci_low"] > 0) & (rows["ci_low"] < rows["value"]) & (rows["value"] < rows["ci_high"])
        ).all()


def test_intervals_widen_as_the_census_ages(real):
    rows = real.rows("best_targets", "KEN", None, target="births").query("year > 2019").sort_values("year")
    assert ((rows["ci_high"] / rows["value"]).groupby(rows["area_id"]).diff().dropna() > 0).all()


def test_intervals_from_2009_hold_the_census_of_2019(tables):
    census, wpp = tables["census"], tables["wpp"]
    known = {"census": census[census["year"] == 2009], "wpp": wpp[wpp["country"] == "KEN"]}
    rows = estimate_targets(PopulationInputs(known, PopulationSettings(), 2018)).rows
    rows = rows.query("year == 2019 and target == 'births' and is_preferred and area_level == 1").set_index(
        "area_id"
    )
    infants = persons(census[census["year"] == 2019], 0, 0).set_index("area_id")["value"]
    truth = (rows["value"].sum() * infants / infants.sum()).reindex(rows.index)
    assert 0.90 <= truth.between(rows["ci_low"], rows["ci_high"]).mean() <= 0.98
