"""Kenya's workbook against the results of Countdown to 2030's own code."""

import numpy as np
import pytest

from healthcov.schemas.tables.hmis import SERVICE_COUNTS
from healthcov.tasks.hmis.counts import adjust_counts
from healthcov.tasks.hmis.task import STEPS
from healthcov.tasks.refresh.step_inputs import step_inputs

AREA_YEAR = ["area_level", "area", "year"]
TARGETS = {
    "pregnancies": "pregnancies",
    "deliveries": "deliveries",
    "births": "total_births",
    "live_births": "births",
    "infants_penta": "surviving_neonates",
    "infants_measles1": "surviving_infants",
    "infants_measles2": "surviving_second_year",
}


@pytest.fixture(scope="module")
def kenya(workbook_project):
    project = workbook_project("KEN", "kenya.xlsx")
    project.refresh()
    return project


def assert_agrees(reference, ours, key, columns):
    """Every reference row is among ours, with the same figures. `columns` maps its names to ours."""
    ours = ours.set_index(key)
    reference = reference.set_index(key)
    assert len(reference) and reference.index.isin(ours.index).all(), reference.index.difference(ours.index)
    for theirs, mine in columns.items():
        found = ours[mine].reindex(reference.index).astype(float)
        differs = ~np.isclose(found, reference[theirs], rtol=0, atol=1e-4, equal_nan=True)
        assert not differs.any(), reference.assign(ours=found)[differs]


def checks(project, name, level):
    return project.query("from checks where check_name = ? and area_level = ?", [name, level])


def erased_years(expected):
    """Where Countdown's code blanks a whole year and sums it as 0."""
    annual = expected("adjusted-annual")
    return annual.query("area_level == 2 and adjusted == 0 and reported > 0")


def without_erased_years(rows):
    return rows[~((rows["year"] == 2023) & rows["indicator"].isin(["bcg", "facility_delivery"]))]


def test_reporting_rates(kenya, expected):
    key = ["subject", "year"]
    districts, nation = (
        expected(f"reporting-{n}").rename(columns={"form": "subject"}) for n in ("district", "national")
    )
    assert_agrees(
        districts, checks(kenya, "hmis_reporting_completeness", 2), ["area", *key], {"rate": "statistic"}
    )
    assert_agrees(nation, checks(kenya, "hmis_reporting_completeness", 0), key, {"rate": "statistic"})
    assert_agrees(nation, checks(kenya, "hmis_units_reporting", 0), key, {"districts_90_pct": "statistic"})


def test_missing_values(kenya, expected):
    missing, key = expected("missing").rename(columns={"indicator": "subject"}), ["subject", "year"]
    values = {"n_missing": "value", "present_pct": "statistic"}
    assert_agrees(missing, checks(kenya, "hmis_missing_values", 0), key, values)
    assert_agrees(
        missing, checks(kenya, "hmis_units_complete", 0), key, {"districts_complete_pct": "statistic"}
    )


def test_outliers_skip_blanks(kenya, expected):
    reference = expected("outliers").rename(columns={"indicator": "subject"})
    reference["period"] = reference["year"].astype(str) + reference["month"].map("-{:02}".format)
    ours = checks(kenya, "hmis_outlier", 2)
    ours = ours[ours["subject"].isin(reference["subject"])]
    assert (ours["subject"] == "mcv2").sum() == 135
    reference, ours = (rows[rows["subject"] != "mcv2"] for rows in (reference, ours))
    assert len(ours) == len(reference)
    ours = ours.assign(mad=(ours["value"] - ours["reference"]) / ours["statistic"])
    assert_agrees(
        reference,
        ours,
        ["subject", "area", "period"],
        {"value": "value", "median": "reference", "mad": "mad"},
    )


def test_ratios(kenya, expected):
    ratios, key = expected("ratios").rename(columns={"ratio": "subject"}), ["subject", "year"]
    sums = checks(kenya, "hmis_ratio", 0).round({"value": 1, "reference": 1})
    assert_agrees(ratios, sums, key, {"numerator": "value", "denominator": "reference"})
    in_range = {"mean_district_ratio": "value", "districts_in_range_pct": "statistic"}
    assert_agrees(ratios, checks(kenya, "hmis_units_in_range", 0), key, in_range)


def test_expected_ratio(kenya):
    row = checks(kenya, "hmis_expected_ratio", 0).set_index("year").loc[2019]
    assert (row["value"], row["reference"]) == pytest.approx((1_429_512 / 1_359_967, 1.07 * 0.979 / 0.964))


def test_adjusted_months(kenya, expected):
    reference = expected("adjusted-monthly")
    ours = kenya.query(
        """select area, indicator, year, period[6:]::int as month, reported, adjusted, adjustment
        from service_counts
        where area_level = 2 and not is_annual and indicator in ('anc1', 'facility_live_births', 'dtp1')
            and (reported <> adjusted) is not false"""
    )
    assert len(ours) == len(reference)
    assert set(ours["adjustment"]) == {"completeness", "completeness, usual_rate", "outlier"}
    key = ["area", "indicator", "year", "month"]
    assert_agrees(reference, ours, key, {"reported": "reported", "adjusted": "adjusted"})


def test_adjusted_years(kenya, expected):
    reference, erased = expected("adjusted-annual"), erased_years(expected)
    ours, key = kenya.query("from service_counts where is_annual"), [*AREA_YEAR, "indicator"]
    assert_agrees(reference, ours, key, {"reported": "reported"})
    districts = reference[reference["area_level"] == 2].drop(erased.index)
    assert_agrees(districts, ours, key, {"adjusted": "adjusted"})
    assert_agrees(without_erased_years(reference), ours, key, {"adjusted": "adjusted"})


def test_no_year_is_erased(kenya, expected):
    erased = erased_years(expected)
    assert erased["indicator"].value_counts().to_dict() == {"bcg": 16, "facility_delivery": 1}
    kept = kenya.query(
        "from service_counts where is_annual and is_suspect and adjustment = 'kept_as_reported'"
    )
    assert_agrees(erased, kept, [*AREA_YEAR, "indicator"], {"reported": "adjusted"})
    flags = checks(kenya, "hmis_year_out_of_line", 2).rename(columns={"subject": "indicator"})
    assert_agrees(erased, flags, [*AREA_YEAR, "indicator"], {"reported": "value"})
    nation = kenya.query("from service_counts where area_level = 0 and period = '2023' and indicator = 'bcg'")
    assert nation["reported"].item() == 1_345_486
    assert nation["adjusted"].item() == pytest.approx(
        786_501 + erased.query("indicator == 'bcg'")["reported"].sum(), abs=1
    )


def test_the_stock_out_of_rotavirus_vaccine_is_kept_by_default(kenya):
    year = "area_id = 'KEN' and period = '2022' and indicator = 'rota2'"
    assert kenya.query(f"select adjusted / reported from service_counts where {year}").iloc[0, 0] > 2
    reads = next(step.reads for step in STEPS if SERVICE_COUNTS in step.writes)
    with step_inputs(kenya.folder, reads, ["KEN"]) as inputs:
        settings = inputs.settings.hmis.model_copy(update={"keep_common_changes": True})
        kept = adjust_counts(inputs.sql, settings).filter(year).df().iloc[0]
    assert kept["adjusted"] == pytest.approx(327_976, rel=0.03)
    assert "common_fall" in kept["adjustment"]


def test_shuffled_bcg_is_found(kenya):
    flags = checks(kenya, "hmis_area_pattern", 0).query("status == 'flag'")
    flags = flags[flags["subject"].isin(["anc1", "anc4", "bcg", "dtp1", "dtp3", "mcv1", "facility_delivery"])]
    assert flags[["subject", "year"]].to_numpy().tolist() == [["bcg", 2023]]


def test_denominators(kenya, expected):
    ours = kenya.query("from target_population").pivot(
        index=[*AREA_YEAR, "method"], columns="target", values="value"
    )
    reference, key = expected("denominators"), [*AREA_YEAR, "method"]
    assert_agrees(reference.query("method != 'wpp'"), ours.reset_index(), key, TARGETS)
    # Countdown makes the second year from this year's births. For the guide's methods it is last year's infants.
    others = {theirs: mine for theirs, mine in TARGETS.items() if mine != "surviving_second_year"}
    assert_agrees(reference, ours.reset_index(), key, others)


def test_coverage(kenya, expected):
    key = [*AREA_YEAR, "method", "indicator"]
    reference = expected("coverage").drop(columns="country").melt(key[:-1], var_name="indicator")
    # Countdown's code divides the second dose of measles by the infants of the first.
    reference.loc[reference["indicator"] == "mcv2", "value"] *= (1 - 0.011) / (1 - 2 * 0.011)
    reference = reference.query("indicator != 'mcv2' or method != 'wpp'")
    ours = kenya.query("select *, 100 * estimate as pct from admin_coverage")
    assert_agrees(without_erased_years(reference), ours, key, {"value": "pct"})


def test_population_break_is_found(kenya):
    breaks = checks(kenya, "hmis_population_break", 0).query("status == 'flag'")
    assert breaks.query("subject == 'total_population'")["year"].tolist() == [2023]
    breaks = breaks.query("subject == 'live_births' and year > 2020")
    assert breaks[["year", "reference", "value"]].round().to_numpy().tolist() == [
        [2023, 1_616_060, 1_198_589]
    ]
    assert (checks(kenya, "hmis_population_births", 2)["status"] == "flag").sum() == 4


def test_population_against_wpp(kenya):
    rows = checks(kenya, "hmis_population_wpp", 0).set_index(["subject", "year"])
    assert rows.loc[("live_births", 2023), "statistic"] == pytest.approx(
        100 * (1_198_589 / 1_500_019 - 1), abs=1e-3
    )
    assert rows.loc[("total_population", 2022), "status"] == "pass"
    assert rows.loc[("total_population", 2023), "status"] == "flag"


def test_every_area_and_year_has_a_score(kenya):
    scores = kenya.query("from checks where check_name = 'hmis_score'")
    assert len(scores) == (1 + 8 + 47) * 5
    assert scores["value"].between(0, 100).all()
