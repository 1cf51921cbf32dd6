"""The method on frames, against figures worked by hand."""

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.schemas.tables.family_planning import SECTORS
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.family_planning.emu.counts import yearly_counts
from healthcov.tasks.family_planning.emu.estimate import Assumptions, estimate_emu

PLACE = {"country": "KEN", "area_id": "KEN"}
WOMEN = pd.DataFrame({"year": range(2015, 2026), "population": 1000.0}).assign(**PLACE)
SHARES = (0.5, 0.1, 0.1, 0.1, 0.1, 0.1)


def services(method, values, data_type="clients", rates=np.nan):
    rows = {"period": list(map(str, values)), "value": np.array(list(values.values()), float)}
    return pd.DataFrame(rows).assign(**PLACE, method=method, data_type=data_type, reporting_rate=rates)


def supply(shares=SHARES, periods=("all",), sds=None):
    key = pd.DataFrame({"period": periods}).assign(**PLACE, method_group="injectable")
    tables = {"supply_shares": key.assign(**dict(zip(SECTORS, shares, strict=True)))}
    if sds:
        tables["supply_sds"] = key.head(1).assign(
            period="2010", sd_logit_public=sds[0], sd_logit_private=sds[1]
        )
    return Assumptions(**tables)


def run(*rows, assumptions=None, **settings):
    settings = FamilyPlanningSettings(**settings)
    counts, of_periods = yearly_counts(pd.concat(rows, ignore_index=True), settings)
    emu, _, checks = estimate_emu(counts, WOMEN, assumptions or Assumptions(), settings)
    checks = pd.concat([of_periods, checks])
    return emu.set_index("year"), checks[checks["status"] != "pass"]


def years_of(checks, name):
    return sorted(checks.loc[checks["check_name"] == name, "year"])


INJECTIONS = services("dmpa", {2020: 400, 2021: 400})


@pytest.mark.parametrize(
    ("data_type", "users"), [("clients", 20), ("facilities", 20), ("visits", 75), ("users", 300)]
)
def test_each_data_type_has_its_own_factor(data_type, users):
    emu, _ = run(services("coc", {2020: 300}, data_type))
    assert emu["emu"][2020] == pytest.approx(users / 1000)


def test_acceptors_continue_and_historic_users_fade():
    curve = {"implanon": {"continuation": [0.9, 0.6, 0.3]}}
    counts = services("implanon", {2020: 100, 2021: 200, 2022: 0})
    emu, checks = run(counts, methods=curve, history={"clients": {"implanon": 0.5}})
    assert list(emu["users"]) == pytest.approx([90 + 50 * 0.9, 180 + 60 + 50 * 0.3, 120 + 30])
    assert not years_of(checks, "emu_history")
    emu, checks = run(counts, methods=curve)
    assert list(emu["users"]) == pytest.approx([90, 240, 150])
    assert years_of(checks, "emu_history")


def test_counts_of_users_are_not_carried_forward():
    emu, _ = run(services("jadelle", {2020: 100, 2021: 50}, "users"), history={"users": {"jadelle": 1}})
    assert list(emu["users"]) == [100, 50]


def test_a_missing_year_is_not_closed_up_and_gives_no_change():
    emu, checks = run(services("implanon", {2020: 100, 2022: 0, 2023: 0}))
    assert emu["users"].to_dict() == pytest.approx({2020: 94.54675665, 2022: 75.0479451, 2023: 35.35967455})
    assert list(emu["change"].notna()) == list(emu["change_se"].notna()) == [False, False, True]
    assert years_of(checks, "emu_part_year") == [2021]


def test_a_blank_count_keeps_the_continuing_users():
    emu, checks = run(services("vasectomy", {2020: 10, 2021: np.nan}), INJECTIONS)
    assert list(emu["users"]) == [110, 110]
    assert years_of(checks, "emu_missing_counts") == [2021]


def test_a_method_that_stops_is_told_in_each_later_row():
    emu, _ = run(services("dmpa", {2020: 400}), services("coc", dict.fromkeys([2020, 2021, 2022], 1500)))
    assert list(emu["reporting_se"][1:]) == pytest.approx([0.1, 0])
    assert "Counts of dmpa are missing" in in_words(emu["reason"][2022])


@pytest.mark.parametrize(("count", "change", "error"), [(320, 0, 0.002), (400, 0.025, 0.025)])
def test_a_completed_change_is_doubted_where_the_total_ran_on_smoothly(count, change, error):
    settings = FamilyPlanningSettings()
    counts, _ = yearly_counts(services("dmpa", {2020: 400, 2021: count}), settings)
    counts = counts.sort_values("year").assign(share=[1, 0.8], scale=[1, 1.25])
    row = estimate_emu(counts, WOMEN, Assumptions(), settings).emu.iloc[-1]
    assert (row["change"], row["reporting_se"]) == pytest.approx((change, error))
    assert ("after a split" in in_words(row["reason"])) == (count == 400)


def test_poorly_reported_years_are_dropped_but_still_feed_continuation():
    counts = services("vasectomy", dict.fromkeys(range(2018, 2023), 10), rates=[0.9, 0.59, 0.6, 0.7, np.nan])
    emu, checks = run(counts)
    assert emu["users"].to_dict() == {2018: 10, 2020: 30, 2021: 40}
    assert emu["change"].dropna().to_dict() == pytest.approx({2021: 0.01})
    assert years_of(checks, "emu_reporting_rate") == [2019, 2022]


def test_a_series_without_any_rate_is_kept_unless_one_is_required():
    emu, checks = run(INJECTIONS)
    assert len(emu) == 2 and years_of(checks, "emu_reporting_rate") == [2021]
    assert run(INJECTIONS, require_reporting_rate=True)[0].empty


def test_condoms_are_switched_off_by_data_type():
    rows = [
        services(method, {2020: 1200}, kind)
        for method in ("dmpa", "male_condom")
        for kind in ("clients", "visits")
    ]
    emu = run(*rows, exclude_condoms=["clients"])[0].set_index("data_type")
    assert emu["emu"].to_dict() == pytest.approx({"clients": 0.3, "visits": 0.4})
    assert emu["emu_with_condoms"]["clients"] == pytest.approx(0.31)


def test_a_year_is_counted_once_however_it_is_cut_up():
    months = {f"2020-{month:02}": 40 for month in range(1, 13)}
    mixed = {"2021-Q1": 120, "2021-02": 40} | {f"2021-{month:02}": 40 for month in range(4, 13)}
    emu, checks = run(services("dmpa", months | {2020: 480} | mixed | {"2022-01": 40}))
    assert emu["users"].to_dict() == {2020: 120, 2021: 120}
    assert years_of(checks, "emu_part_year") == [2022] and not years_of(checks, "emu_periods")
    emu, checks = run(services("dmpa", months | {2020: 800}))
    assert emu["users"][2020] == 200 and years_of(checks, "emu_periods") == [2020]


def test_monthly_users_are_added_with_a_flag_or_else_averaged():
    counts = services("dmpa", {f"2020-{month:02}": 50 for month in range(1, 13)}, "users")
    emu, checks = run(counts)
    assert emu["users"][2020] == 600 and years_of(checks, "emu_monthly_users")
    assert run(counts, monthly_users="mean")[0]["users"][2020] == 50


@pytest.mark.parametrize(
    ("shares", "settings", "users"),
    [
        (SHARES, {}, 200),
        (SHARES, {"sectors_reporting": {"clients": {"ngo": 1, "private_clinic": 0.5}}}, 100 / 0.65),
        (SHARES, {"unadjusted_groups": ["injectable"]}, 100),
        ((0, 0, 0, 1, 0, 0), {}, 100),
        ((1, 0.02, 0, 0, 0, 0), {"sectors_reporting": {"clients": {"ngo": 1}}}, 100),
    ],
)
def test_private_sector_adjustment(shares, settings, users):
    assert run(INJECTIONS, assumptions=supply(shares), **settings)[0]["users"][2020] == pytest.approx(users)


def test_lacking_shares_are_told():
    emu, checks = run(INJECTIONS)
    assert list(emu["se"]) == [0, 0] and years_of(checks, "emu_supply_shares")
    emu, checks = run(INJECTIONS, assumptions=supply(periods=["2020"]))
    assert list(emu["users"]) == [200, 100] and years_of(checks, "emu_supply_gap")
    emu, _ = run(INJECTIONS, assumptions=supply(periods=["2020"]), nearest_supply_shares=True)
    assert list(emu["users"]) == [200, 200]


def test_uncertain_shares_give_the_lognormal_sd():
    # With the public sector alone reporting, the factor is 1 + exp(-logit P).
    emu, _ = run(INJECTIONS, assumptions=supply(sds=(0.3, 1.0)), emu_draws=20_000)
    expected = 0.1 * np.sqrt(np.expm1(0.09) * np.exp(0.09))
    assert list(emu["emu"]) == pytest.approx([0.2, 0.2])
    assert list(emu["se"]) == pytest.approx([expected] * 2, rel=0.03)
    assert emu["change_se"][2021] == pytest.approx(np.sqrt(2) * expected, rel=0.03)


def test_the_private_ratio_is_drawn_on_the_logit_scale():
    reporting = {"clients": {"ngo": 1, "private_clinic": 1, "pharmacy": 1}}
    emu, _ = run(INJECTIONS, assumptions=supply(sds=(0, 0.8)), sectors_reporting=reporting)
    odds = 1.5 * np.exp(np.random.default_rng(0).normal(0, 0.8, 100_000))
    assert emu["se"][2020] == pytest.approx(np.std(0.1 / (0.5 + 0.5 * odds / (1 + odds))), rel=0.04)


def test_partial_reporting_is_one_draw_for_all_years():
    emu, _ = run(
        INJECTIONS, assumptions=supply(), sectors_reporting={"clients": {"ngo": 0.5, "pharmacy": 0.5}}
    )
    assert emu["se"][2020] == pytest.approx(0.1 / 0.6**2 * 0.2 * 0.1, rel=0.04)
    assert emu["change_se"][2021] == pytest.approx(0, abs=1e-12)


def test_draws_depend_on_the_seed_alone():
    def se(*rows, **settings):
        emu, _ = run(*rows, assumptions=supply(sds=(0.3, 1.0)), **settings)
        return emu[emu["data_type"] == "clients"]["se"][2021]

    assert (
        se(INJECTIONS)
        == se(INJECTIONS, services("dmpa", {2019: 1, 2020: 2}, "visits"))
        != se(INJECTIONS, seed=1)
    )
