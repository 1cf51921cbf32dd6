"""National births from surveys' birth rates and from registration, where the last figures mislead."""

import pytest


def from_surveys(estimated, cbrs, **settings):
    rates = [{"year": time, "rate": "cbr", "value": cbr, "source": "DHS"} for time, cbr in cbrs.items()]
    found = estimated({2019: {"XEX": {"all": 1_000_000}}}, {"rates": rates}, has_wpp=False, **settings)
    return found.series("XEX").loc[2019]


def from_registration(estimated, births, tables=None, **settings):
    rows = [
        {"year": year, "source": "crvs", "births": n} for year, n in enumerate(births, 2026 - len(births))
    ]
    return estimated(tables={"births": rows, **(tables or {})}, **settings)


def test_a_short_line_through_two_surveys_is_not_carried_far(estimated):
    row = from_surveys(estimated, {2013.6: 30.5, 2014.7: 28.9})
    assert row["value"] == pytest.approx(28_900)
    assert "max_cbr_line_reach" in row["reason"]


def test_an_earlier_survey_makes_a_line_that_is_long_enough(estimated):
    row = from_surveys(estimated, {2006.5: 34, 2015.5: 31, 2016.5: 29})
    assert row["value"] == pytest.approx(27_500)


def test_a_line_that_is_carried_far_magnifies_the_surveys_errors(estimated):
    row = from_surveys(estimated, {2013.6: 30.5, 2014.7: 28.9}, max_cbr_line_reach=5)
    assert row["value"] == pytest.approx(21_918, abs=1)
    assert row["ci_high"] > 30_500


def test_surveys_on_both_sides_of_the_census_are_surer_than_one_long_before(estimated):
    around, before = (from_surveys(estimated, cbrs) for cbrs in ({2017.5: 30, 2021.5: 30}, {2015.5: 30}))
    assert around["width"] < before["width"]


def test_a_provisional_last_year_is_passed_over_and_stays_in_the_interval(estimated):
    found = from_registration(estimated, [100_000] * 4 + [84_000])
    births = found.series("XEX").loc[2025:]
    assert list(births["value"]) == pytest.approx([100_000] * 3)
    assert (births["ci_low"] < 84_000).all()
    assert births["reason"].str.contains("may be provisional").all()
    finding = found.findings("implausible_births").iloc[0]
    assert (finding["year"], finding["cause"], finding["statistic"]) == (
        2025,
        "provisional",
        pytest.approx(16),
    )
    assert found.series("XEX").loc[2024, "width"] < 1.1


@pytest.mark.parametrize(
    ("births", "settings"),
    [
        ([100_000, 100_000, 100_000, 91_000], {}),
        ([100_000, 100_000, 115_000, 100_000], {}),
        ([100_000, 100_000, 85_000, 84_000], {}),
        ([100_000, 100_000, 100_000, 84_000], {"max_latest_fall_pct": 20}),
    ],
)
def test_a_small_lasting_or_allowed_fall_is_believed(estimated, births, settings):
    found = from_registration(estimated, births, **settings)
    assert found.series("XEX").loc[2025, "value"] == births[-1]


def test_a_fall_that_another_source_shares_is_believed(estimated):
    targets = [{"year": year, "vaccine": "bcg", "target": n} for year, n in ((2024, 99_000), (2025, 85_000))]
    found = from_registration(estimated, [100_000] * 3 + [84_000], {"programme": targets})
    assert found.series("XEX").loc[2025, "value"] == 84_000
