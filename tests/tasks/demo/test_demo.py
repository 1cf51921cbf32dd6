import numpy as np
import pytest

from healthcov.tasks.demo import faults, write_demo
from healthcov.tasks.demo.care import true_effective_coverage
from healthcov.tasks.demo.family_planning import true_mcpr
from healthcov.tasks.demo.hmis import REVISED_INDICATOR
from healthcov.tasks.demo.truth import UNDERSERVED_DISTRICTS, make_truth

KINDS = """areas programme census births rates hmis cells csection fp_services emu wpp jrf dhs mics household
    facility dhis2 countdown fp_surveys fp_population fp_priors fp_supply_shares vaccine_introductions
    survey_results"""


@pytest.fixture(scope="module")
def truth():
    return make_truth()


@pytest.fixture(scope="module")
def beside_truth(demo_release, truth):
    """A query's rows, with `truth` for the area, year and `subject` of each."""
    known = truth.table().melt(["area", "year"], var_name="subject", value_name="truth")
    return lambda sql: demo_release.query(sql).merge(known, on=["area", "year", "subject"], validate="m:1")


def test_the_same_seed_gives_the_same_bytes(demo_release, tmp_path):
    for file in write_demo(tmp_path):
        assert file.path.read_bytes() == (demo_release.root / "inputs" / file.path.name).read_bytes(), (
            file.path
        )


def test_it_has_every_kind_of_input_and_all_of_it_is_used(demo_release):
    assert set(demo_release.query("select kind from sources")["kind"]) >= set(KINDS.split())
    assert demo_release.query("from checks where check_name in ('step_failed', 'source_unreadable')").empty


def test_every_file_names_the_same_43_areas(demo_release):
    areas = demo_release.query(
        "select count(*) as areas from areas where is_placed group by area_level order by 1"
    )

    assert areas["areas"].tolist() == [1, 6, 36]
    assert demo_release.query("from areas where not is_placed").empty


@pytest.mark.parametrize("fault", faults.PLANTED_FAULTS, ids=lambda fault: fault.description)
def test_each_planted_fault_is_found(demo_release, fault):
    found = demo_release.query(
        "select status from checks where area = ? and year = ? and check_name = ? and subject = ?",
        [fault.area, fault.year, fault.check_name, fault.subject],
    )

    assert found["status"].tolist() == ["missing" if fault is faults.MISSING_DOSES else "flag"]


def test_the_preferred_targets_are_near_the_truth_and_their_intervals_hold_it(beside_truth):
    rows = beside_truth("select *, target as subject from best_targets where year between 2020 and 2027")
    error = (rows["value"] / rows["truth"] - 1).abs()

    assert len(rows) == 43 * 8 * 2
    assert error.median() < 0.03
    assert error.max() < 0.10
    assert rows["truth"].between(rows["ci_low"], rows["ci_high"]).mean() > 0.95


def test_they_are_nearer_than_the_programmes_own(beside_truth):
    rows = beside_truth(
        "select *, target as subject from target_population "
        "where area_level = 2 and year = 2025 and (is_preferred or method = 'reported')"
    )
    error = (rows["value"] / rows["truth"] - 1).abs().groupby(rows["is_preferred"]).mean()

    assert error[True] < error[False] / 2


def test_coverage_is_near_the_truth_even_where_faults_were_planted(beside_truth):
    rows = beside_truth("select *, indicator as subject from best_coverage where year between 2020 and 2025")
    error = (rows["estimate"] - rows["truth"]).abs()

    assert len(rows) == 43 * 6 * 9
    assert error.median() < 0.02
    for fault in (faults.EXTRA_DIGIT, faults.BLANK_MONTHS):
        is_faulty = (
            (rows["area"] == fault.area) & (rows["year"] == fault.year) & (rows["subject"] == fault.subject)
        )
        assert error[is_faulty].item() < 0.05


def lowest_districts(rows):
    return set(rows.nsmallest(len(UNDERSERVED_DISTRICTS), "estimate")["area"])


@pytest.mark.parametrize("table", ["best_coverage", "coverage_estimates"])
@pytest.mark.parametrize("indicator", ["dtp1", "dtp3", "mcv1", "anc4"])
def test_the_underserved_districts_come_out_lowest(demo_release, table, indicator):
    rows = demo_release.query(
        f"from {table} where area_level = 2 and year = 2025 and indicator = ?", [indicator]
    )

    assert lowest_districts(rows) == set(UNDERSERVED_DISTRICTS)


def test_their_administrative_coverage_is_not_pulled_towards_the_middle(demo_release, truth):
    rows = demo_release.query("from best_coverage where year = 2025").set_index("area")

    for area, row in rows.loc[list(UNDERSERVED_DISTRICTS)].iterrows():
        assert row["estimate"] == pytest.approx(truth.true_coverage(area, row["indicator"], 2025), abs=0.05)


def test_their_estimates_are_near_the_truth_and_hold_it(demo_release, truth):
    rows = demo_release.query(
        "from coverage_estimates where year = 2025 and indicator in ('dtp3', 'mcv1', 'anc4')"
    )

    for row in rows[rows["area"].isin(list(UNDERSERVED_DISTRICTS))].itertuples():
        true = truth.true_coverage(row.area, row.indicator, 2025)
        assert row.ci_low < true < row.ci_high
        assert row.estimate == pytest.approx(true, abs=0.08)


def test_the_surveys_see_them_too(demo_release):
    rows = demo_release.query("from survey_evidence where area_level = 2 and indicator = 'dtp3'")

    assert lowest_districts(rows) == set(UNDERSERVED_DISTRICTS)


def test_their_targets_are_not_cut(beside_truth):
    rows = beside_truth("select *, target as subject from best_targets where year between 2020 and 2027")
    rows = rows[rows["area"].isin(UNDERSERVED_DISTRICTS)]

    assert len(rows) == 3 * 8 * 2
    assert (rows["value"] / rows["truth"]).min() > 0.9


def test_the_dhis2_extract_revises_the_last_months(demo_release):
    months = demo_release.query(
        "select reported from service_counts "
        "where area_level = 0 and indicator = ? and year = 2025 and not is_annual order by period",
        [REVISED_INDICATOR],
    )["reported"]

    assert months.tail(3).mean() == pytest.approx(months.head(9).mean(), rel=0.08)


def test_each_survey_finds_the_true_vaccination_coverage(beside_truth):
    rows = beside_truth(
        "select area, year - 1 as year, indicator as subject, estimate, se from survey_estimates "
        "where area_level = 0 and subgroup = 'all' and indicator in ('bcg', 'dtp1', 'dtp3', 'mcv1')"
    )

    assert len(rows) == 4 * 4
    assert ((rows["estimate"] - rows["truth"]).abs() / rows["se"]).max() < 3.5


@pytest.mark.parametrize(
    ("indicator", "measure", "items", "year"),
    [
        ("anc4", "diagnostics", ["q1406_4", "q1406_2"], 2023),
        ("facility_delivery", "emergency_care", ["q1622_1", "q1622_2", "q1623_1"], 2023),
        ("anc1", "readiness", ["q1421a_1"], 2010),
    ],
)
def test_effective_coverage_is_within_sampling_error_of_the_truth(
    demo_release, truth, indicator, measure, items, year
):
    ((estimate, se),) = demo_release.query(
        "select estimate, se from effective_coverage where indicator = ? and measure = ? and year = ? "
        "and area_level = 0 and subgroup = 'all' and facility_type = 'all' and is_preferred",
        [indicator, measure, year],
    ).to_numpy()

    assert estimate == pytest.approx(true_effective_coverage(truth, indicator, items, year - 1), abs=3 * se)


def test_modern_contraceptive_use_follows_the_truth(demo_release):
    rows = demo_release.query(
        "from family_planning where indicator = 'mcpr' and women = 'all' and is_preferred "
        "and year between 2000 and 2026"
    )
    true = np.array([true_mcpr(year) for year in rows["year"]])

    assert set(rows["model"]) == {"survey_emu"}
    assert np.abs(rows["estimate"] - true).max() < 0.025
    assert ((rows["ci_low"] < true) & (true < rows["ci_high"])).mean() > 0.8
