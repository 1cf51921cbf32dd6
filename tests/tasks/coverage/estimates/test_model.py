import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ndtr, ndtri

from healthcov.schemas.settings.coverage import CoverageSettings

DISTRICTS = list("ABCDEFGHIJ")
VACCINES = "bcg dtp1 dtp3 mcv1"


def steady(ratio, first=2018, last=2023):
    return dict.fromkeys(range(first, last + 1), ratio)


def district_counts(make, ratios, indicators=VACCINES):
    ratios = dict.fromkeys(DISTRICTS, 0.92) | ratios
    rows = make.counts(indicators, steady(np.mean(list(ratios.values()))), size=100_000)
    return rows + [
        row for area, ratio in ratios.items() for row in make.counts(indicators, steady(ratio), area)
    ]


def test_one_survey_gives_the_normal_update_of_the_prior(make):
    constants = CoverageSettings()
    share = (400 * 0.6 + 0.5) / 401
    density = np.exp(-(ndtri(share) ** 2) / 2) / np.sqrt(2 * np.pi)
    error = share * (1 - share) / 401 / density**2 + constants.standard_survey_sd**2
    weight = constants.level_sd**2 / (constants.level_sd**2 + error)
    mean = weight * ndtri(share) + (1 - weight) * constants.leaders()["dtp3"].usual_level
    row = make.estimates([make.survey("dtp3", 2010, 0.6, n=400)]).loc["XEX", "dtp3", 2010]
    assert row.estimate == approx(ndtr(mean / np.sqrt(1 + weight * error)))
    assert (row.weight_surveys, row.weight_prior) == approx((weight, 1 - weight))
    assert row.unreached == approx(10_000 * (1 - row.estimate))


def test_rows_run_from_the_first_evidence_and_widen_after_the_last(make):
    rows = make.estimates([make.survey("dtp3", 2015, 0.8)]).loc["XEX", "dtp3"]
    assert list(rows.index) == list(range(2015, 2027))
    assert (rows.ci_high - rows.ci_low).is_monotonic_increasing
    assert list(rows.status) == ["ok"] * 6 + ["old_survey"] * 6
    assert np.isnan(rows.change[2015])
    assert rows.change[2016] == approx(rows.estimate[2016] - rows.estimate[2015])


def test_a_survey_of_half_the_country_is_not_taken_for_the_nations(make):
    regions = [make.survey("dtp3", 2020, 0.95, area) for area in "AB"]
    national = make.survey("dtp3", 2020, 0.95, n=4000)
    whole, half = (
        make.estimates([*regions, national | {"is_partial": is_partial}], areas=list("ABCD")).estimate
        for is_partial in (False, True)
    )
    assert half["A", "dtp3", 2020] == approx(whole["XEX", "dtp3", 2020], abs=0.03)
    assert ("XEX", "dtp3", 2020) not in half


def test_a_survey_sets_the_level_of_counts_over_100_per_cent(make):
    rows = make.estimates([make.survey("dtp3", 2020, 0.62)], make.counts("dtp3", steady(1.18)))
    assert rows.estimate["XEX", "dtp3", 2020] == approx(0.62, abs=0.02)
    assert rows.ci_high["XEX", "dtp3", 2023] < 0.85


def test_a_change_between_surveys_has_an_interval_without_zero(make):
    rows = make.estimates([make.survey("dtp3", 2020, 0.85), make.survey("dtp3", 2021, 0.65)])
    row = rows.loc["XEX", "dtp3", 2021]
    assert row.change_low < -0.15 < row.change_high < 0


def test_the_chance_below_the_goal_agrees_with_the_interval(make):
    evidence = [make.survey("dtp3", 2020, 0.8)]
    row = make.estimates(evidence).loc["XEX", "dtp3", 2022]
    for goal, chance in ((row.ci_low, 0.025), (row.ci_high, 0.975)):
        rows = make.estimates(evidence, settings={"goals": {"dtp3": goal}})
        assert rows.chance_below_goal["XEX", "dtp3", 2022] == approx(chance, abs=0.001)


def test_one_wild_national_survey_does_not_take_the_series_with_it(make):
    surveys = [make.survey("dtp3", year, 0.85, source="EPI") for year in (2016, 2017, 2019, 2020)]
    rows = make.estimates([*surveys, make.survey("dtp3", 2018, 0.085, source="EPI")])
    assert rows.estimate["XEX", "dtp3", 2018] > 0.65


def test_a_dhs_far_under_the_earlier_surveys_is_not_passed_over(make):
    surveys = [make.survey("dtp3", year, 0.83, source="EPI") for year in (2013, 2014, 2017)]
    rows = make.estimates(
        [*surveys, make.survey("dtp3", 2020, 0.54, n=600)], make.counts(VACCINES, steady(1.08))
    )
    assert rows.estimate["XEX", "dtp3", 2020] < 0.62


def test_restless_counts_do_not_pull_coverage_from_its_survey(make):
    ratios = dict(enumerate([0.38, 0.11, 0.34, 0.41, 0.76, 0.44, 0.52, 0.55, 0.96, 0.96, 0.88, 0.76], 2000))
    rows = make.estimates([make.survey("dtp3", 2000, 0.38)], make.counts(VACCINES, ratios))
    assert rows.estimate["XEX", "dtp3", 2000] == approx(0.38, abs=0.03)
    assert rows.estimate["XEX", "dtp3", 2011] > 0.5


def test_a_few_wild_counts_do_not_take_the_other_years_and_vaccines_with_them(make):
    sound = make.counts("bcg dtp3 mcv1", steady(0.95, 2000, 2021))
    wild = make.counts("dtp1", {2020: 0.42, 2021: 0.42}) + make.counts("bcg dtp3 mcv1", {2022: 0})
    without, rows = (make.estimates([], sound + more).estimate["XEX", "dtp3", 2015] for more in ([], wild))
    assert rows == approx(without, abs=0.04)


def test_a_steep_fall_in_the_counts_lies_within_the_interval(make):
    rows = make.estimates([make.survey("dtp3", 2018, 0.88)], make.counts(VACCINES, steady(0.9) | {2021: 0.4}))
    fallen, after = (rows.loc["XEX", "dtp3", year] for year in (2021, 2023))
    assert fallen.ci_low < 0.4 and fallen.ci_high > 0.85
    assert fallen.estimate < after.estimate and after.ci_low > 0.6


def test_a_new_denominator_is_less_of_a_change_than_new_counts(make):
    def fall(basis):
        counts = make.counts(VACCINES, steady(0.75, 2015, 2019)) + make.counts(
            VACCINES, steady(0.66, 2020), basis=basis
        )
        return -make.estimates([make.survey("dtp3", 2017, 0.7)], counts).change["XEX", "dtp3", 2020]

    assert fall("hmis / wpp") < fall("hmis / census") / 2


@pytest.mark.parametrize("surveyed", [False, True])
@pytest.mark.parametrize("low", [{"J": 0.5}, {"J": 0.3}, {"H": 0.6, "I": 0.55, "J": 0.45}])
def test_low_counts_are_believed_and_the_interval_holds_both_readings(make, low, surveyed):
    national = np.mean(list((dict.fromkeys(DISTRICTS, 0.92) | low).values()))
    surveys = [make.survey("dtp1", 2021, national)] * surveyed
    rows = make.estimates(surveys, district_counts(make, low), areas=DISTRICTS)
    rows = rows.xs(("dtp1", 2021), level=("indicator", "year"))
    assert rows.estimate.idxmin() == "J"
    assert rows.estimate["J"] == approx(low["J"], abs=0.12)
    assert rows.ci_low["J"] < low["J"] and rows.ci_high["J"] > national - 0.03
    assert rows.status["J"] == "no_survey"


@pytest.mark.parametrize(("ratio", "share"), [(1.15, 0.4), (0.5, 0.9)])
def test_an_areas_survey_overrules_its_counts(make, ratio, share):
    surveys = [make.survey("dtp3", 2021, 0.87), make.survey("dtp3", 2021, share, "J", n=150)]
    rows = make.estimates(surveys, district_counts(make, {"J": ratio}), areas=DISTRICTS)
    row = rows.loc["J", "dtp3", 2021]
    assert row.ci_low < share < row.ci_high
    assert row.estimate == approx(share, abs=0.1)


def test_counts_far_over_the_denominator_do_not_hide_an_old_survey(make):
    surveys = [make.survey("dtp3", 2010, 0.87), make.survey("dtp3", 2010, 0.6, "J", n=300)]
    rows = make.estimates(surveys, district_counts(make, {"J": 1.9}), areas=DISTRICTS)
    assert rows.estimate["J", "dtp3", 2021] < 0.8


def test_an_area_that_is_low_in_one_service_is_likely_low_in_another(make):
    surveys = [make.survey(code, 2021, 0.9) for code in ("anc1", "dtp3")]
    surveys += [make.survey("anc1", 2021, 0.5 if area == "J" else 0.94, area, n=200) for area in DISTRICTS]
    rows = make.estimates(surveys, areas=DISTRICTS)
    low, other = (rows.loc[area, "dtp3", 2021] for area in "JA")
    assert low.estimate < other.estimate - 0.1
    assert low.status == "indirect" and low.weight_related > 0.2


def test_an_unsurveyed_area_follows_its_neighbours(make):
    shares = {"A": 0.5, "C": 0.5, "D": 0.6, "E": 0.75, "F": 0.85, "G": 0.9, "H": 0.93, "J": 0.93}
    surveys = [make.survey("dtp3", 2021, share, area, n=300) for area, share in shares.items()]
    surveys.append(make.survey("dtp3", 2021, 0.75))
    alone, mapped = (make.estimates(surveys, areas=DISTRICTS, in_a_row=flag) for flag in (False, True))
    assert alone.estimate["B", "dtp3", 2021] == approx(alone.estimate["I", "dtp3", 2021])
    assert mapped.estimate["B", "dtp3", 2021] < mapped.estimate["I", "dtp3", 2021] - 0.03
    assert mapped.weight_neighbours["B", "dtp3", 2021] > 0


def test_a_survey_of_every_area_speaks_for_the_nation_and_that_of_one_does_not(make):
    surveys = [make.survey("dtp3", 2021, 0.5, area, n=300) for area in DISTRICTS]
    nation = make.estimates(surveys, areas=DISTRICTS).loc["XEX", "dtp3", 2021]
    assert (nation.estimate, nation.status) == (approx(0.5, abs=0.02), "ok")
    assert list(make.estimates(surveys[:1], areas=DISTRICTS).index.unique("area_id")) == ["A"]


def test_a_new_vaccine_follows_its_counts_and_leaves_its_leader_alone(make):
    surveys, counts = [make.survey("dtp3", 2020, 0.8)], make.counts("dtp3", steady(1.0))
    new = make.counts("pcv3", {2019: 0.1, 2020: 0.5, 2021: 1.0, 2022: 1.0})
    without, rows = (make.estimates(surveys, counts + more) for more in ([], new))
    assert list(rows.estimate["XEX", "dtp3"]) == approx(list(without.estimate["XEX", "dtp3"]))
    assert list(rows.estimate["XEX", "pcv3"][:3]) == approx([0.1, 0.4, 0.8], abs=0.06)


def test_a_followers_survey_corrects_a_column_that_few_fill_in(make):
    counts = make.counts("mcv1", steady(0.9)) + make.counts("mcv2", steady(0.03))
    assert make.estimates([], counts).ci_high["XEX", "mcv2", 2021] > 0.6
    rows = make.estimates([make.survey("mcv2", 2021, 0.6)], counts)
    assert rows.estimate["XEX", "mcv2", 2021] == approx(0.6, abs=0.03)


@pytest.mark.parametrize("later", [[], [(2022, 0.6)]])
def test_a_survey_from_before_a_vaccine_says_nothing_of_its_later_counts(make, later):
    counts = make.counts("mcv1", steady(0.8)) + make.counts("mcv2", steady(0.6))
    surveys = [make.survey("mcv2", year, share) for year, share in [(2014, 0), *later]]
    rows = make.estimates([*surveys, make.survey("mcv1", 2022, 0.8)], counts).loc["XEX", "mcv2"]
    assert rows.estimate[2014] < 0.03
    assert rows.estimate[2023] == approx(0.6, abs=0.1) and rows.ci_low[2023] > 0.3


def test_a_count_of_zero_is_not_missing(make):
    rows = make.estimates([], district_counts(make, {"J": 0.0}), areas=DISTRICTS)
    assert rows.estimate["J", "dtp1", 2021] < 0.2
    unsized = [row | {"ratio": None} for row in district_counts(make, {"J": 0.0})]
    assert make.estimates([], unsized, areas=DISTRICTS).estimate["J", "dtp1", 2021] < 0.3


def test_a_district_with_no_doses_does_not_push_the_others_of_its_region_to_100_per_cent(make):
    regions = {"XEX": ["North", "South"], "North": DISTRICTS[:5], "South": DISTRICTS[5:]}
    counts = district_counts(make, {"J": 0.0})
    for region, ratio in (("North", 0.92), ("South", 0.736)):
        counts += make.counts(VACCINES, steady(ratio), region, size=50_000)
    rows = make.estimates([], counts, areas=regions)
    far, near = (rows.loc[area, "dtp1", 2021] for area in "AI")
    assert near.estimate == approx(far.estimate, abs=0.05)
    assert near.ci_low < 0.85


def test_a_district_that_stops_comes_out_lowest_and_does_not_recover_unseen(make):
    counts = [
        row | {"ratio": 0, "count": 0} if row["area_id"] == "J" and row["year"] >= 2022 else row
        for row in district_counts(make, {})
    ]
    rows = make.estimates([make.survey("dtp1", 2019, 0.9)], counts, areas=DISTRICTS).xs(
        "dtp1", level="indicator"
    )
    assert rows.estimate.xs(2023, level="year").idxmin() == "J"
    assert rows.ci_low["J", 2023] < 0.05 and rows.ci_low["J", 2025] < 0.1


CODES = st.sampled_from(["anc1", "anc4", "dtp1", "dtp2", "dtp3", "mcv2", "pcv1", "pcv3"])
FAMILY = {"XEX": ["N", "S"], "N": ["A", "B"], "S": ["C", "D", "E"]}
PLACES = st.sampled_from(["XEX", *"NSABCDE"])
YEARS = st.integers(2018, 2023)


@settings(max_examples=60, phases=[Phase.generate])
@given(
    st.dictionaries(
        st.tuples(CODES, YEARS, PLACES), st.tuples(st.floats(0, 1), st.floats(1, 5000)), max_size=12
    ),
    st.dictionaries(st.tuples(CODES, YEARS, PLACES), st.floats(0, 6), max_size=25),
)
def test_estimates_are_shares_in_order_that_add_up_whatever_the_evidence(make, results, ratios):
    surveys = [make.survey(code, 2017, 0.9) for code in ("dtp1", "dtp3", "pcv1")]
    surveys += [make.survey(code, year, share, area, n) for (code, year, area), (share, n) in results.items()]
    counts = [row for (code, year, area), r in ratios.items() for row in make.counts(code, {year: r}, area)]
    rows = make.estimates(surveys, counts, areas=FAMILY)
    assert (rows.ci_low.ge(0) & rows.ci_low.le(rows.estimate)).all()
    assert (rows.estimate.le(rows.ci_high) & rows.ci_high.le(1)).all()
    assert rows.chance_below_goal.between(0, 1).all()
    assert not (rows.change_low.gt(rows.change) | rows.change.gt(rows.change_high)).any()
    assert np.allclose(rows.filter(regex="^weight_").sum(axis=1), 1)
    by_indicator = rows.estimate.unstack("indicator")
    for later, earlier in (("dtp3", "dtp1"), ("dtp3", "dtp2"), ("dtp2", "dtp1"), ("anc4", "anc1")):
        if {later, earlier} <= set(by_indicator):
            assert not by_indicator[later].gt(by_indicator[earlier]).any()
    unreached = rows.unreached.unstack("area_id")
    for parent, areas in FAMILY.items():
        if {parent, *areas} <= set(unreached):
            assert not (unreached[areas].sum(axis=1, skipna=False) - unreached[parent]).abs().gt(0.01).any()
