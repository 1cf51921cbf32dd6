"""What is preferred, and one series of it. A synthetic nation XEX with the areas a and b."""

import pytest

from healthcov.tasks.common.wording.sentences import sentence

YEARS = range(2010, 2021)
AREAS = [{"area_id": "XEX", "area_level": 0}] + [
    {"area_id": name, "area_level": 1, "parent_area_id": "XEX"} for name in "ab"
]


def series(area, method, births, preferred=(), imr=0.05, **more):
    """`births` by year; the guide chooses the years in `preferred`."""
    return [
        {
            "area_id": area,
            "year": year,
            "method": method,
            "target": target,
            "reason": sentence("guide_births.registered"),
            **more,
        }
        | {"value": value, "ci_low": value / 1.05, "ci_high": value * 1.05, "is_preferred": year in preferred}
        for year, born in births.items()
        for target, value in (("births", born), ("surviving_infants", born * (1 - imr)))
    ]


def growing(first, years=YEARS):
    return {year: first * 1.02 ** (year - 2010) for year in years}


def shared(method, share, nation, preferred=(), **more):
    return [
        row
        for area, part in (("a", share), ("b", 1 - share))
        for row in series(
            area, method, {year: part * born for year, born in nation.items()}, preferred, **more
        )
    ]


@pytest.fixture
def run(settle):
    def targets(rows, settings="", **more):
        return settle(settings, "target_population", areas=AREAS, guide_targets=rows, **more)

    return targets


def best(tables, area="XEX", target="births"):
    rows = tables["target_population"].query("is_preferred and area_id == @area and target == @target")
    return rows.set_index("year").sort_index()


def jumps(tables):
    return tables["checks"].query("check_name == 'preferred_jump'")


def assert_adds_up(tables):
    rows = tables["target_population"].query("is_preferred")
    values = rows.pivot(index=["year", "target"], columns="area_id", values="value")
    assert (values["a"] + values["b"]).to_numpy() == pytest.approx(values["XEX"].to_numpy())


PROJECTED = range(2013, 2018)
BY_GUIDE = growing(100_000) | growing(110_000, PROJECTED)
SWITCHING = [
    *series("XEX", "wpp", growing(100_000), set(YEARS) - set(PROJECTED)),
    *series("XEX", "projection", growing(110_000, PROJECTED), PROJECTED, base_year=2013),
    *shared("prorated_under5", 0.3, BY_GUIDE, YEARS, base_year=2013),
]


def test_a_series_has_no_step_where_a_method_begins_or_ends(run):
    tables = run(SWITCHING)
    nation = best(tables)
    assert nation["value"].to_dict() == pytest.approx(growing(110_000))
    assert nation["method"].tolist() == ["relevelled"] * 3 + ["projection"] * 5 + ["relevelled"] * 3
    assert "From wpp. Multiplied by 1.1000, to meet projection in 2017" in nation.loc[2020, "reason"]
    assert nation.loc[2020, "ci_low"] <= BY_GUIDE[2020] * 1.000001
    assert best(tables, "a", "surviving_infants")["value"].to_dict() == pytest.approx(growing(33_000 * 0.95))
    assert jumps(tables).empty
    assert_adds_up(tables)

    guides = tables["target_population"].query("is_guides_choice and target == 'births'").set_index("year")
    assert guides.query("area_id == 'XEX'")["value"].to_dict() == pytest.approx(BY_GUIDE)
    assert guides.query("area_id != 'XEX'")["value"].groupby("year").sum().to_dict() == pytest.approx(
        BY_GUIDE
    )


def test_one_setting_prefers_the_guides_choice_and_its_steps_are_flagged(run):
    ours = shared("prorated_best_ages", 0.4, BY_GUIDE, base_year=2013)
    tables = run(SWITCHING + ours, '[population]\npreference = "guide"')
    rows = tables["target_population"]
    assert (rows["is_preferred"] == rows["is_guides_choice"]).all()
    assert best(tables)["value"].to_dict() == pytest.approx(BY_GUIDE)
    found = jumps(tables).sort_values("year")
    assert found[["area_id", "year"]].to_numpy().tolist() == [["XEX", 2013], ["XEX", 2018]]
    assert found["statistic"].tolist() == pytest.approx([10, -100 / 11])
    for row in found.itertuples():
        expected = row.value / (1 + row.statistic / 100)
        gap = "10.0% above" if row.year == 2013 else "9.1% below"
        assert f"to {row.value:,.0f} in {row.year}" in row.message
        assert f"{gap} the {expected:,.0f} that their usual growth" in row.message


def test_the_best_ages_take_the_place_of_the_guides_proration(run):
    tables = run(SWITCHING + shared("prorated_best_ages", 0.4, BY_GUIDE, base_year=2013))
    rows = best(tables, "a")
    assert set(rows["method"]) == {"prorated_best_ages"} and not rows["is_guides_choice"].any()
    assert rows["value"].to_dict() == pytest.approx(growing(44_000))
    assert_adds_up(tables)


def test_a_census_stays_right_in_its_year_and_is_bent_to_meet_registration(run):
    nation, late = growing(100_000), range(2018, 2021)
    tables = run(
        series("XEX", "wpp", nation, YEARS)
        + shared("prorated_under5", 0.3, nation, range(2010, 2018), base_year=2010)
        + shared("prorated_crvs", 0.38, growing(100_000, late), late, base_year=2018)
    )
    shares = best(tables, "a")["value"] / best(tables)["value"]
    assert shares[[2010, 2018]].tolist() == pytest.approx([0.3, 0.38])
    assert shares.diff().loc[2011:2018].between(0.008, 0.012).all()
    assert_adds_up(tables)


def test_a_new_census_bends_the_years_since_the_last(run):
    old, new = growing(100_000, range(2010, 2019)), growing(90_000, (2019, 2020))
    rows = series("XEX", "census", old, old, base_year=2010) + series(
        "XEX", "census", new, new, base_year=2019
    )
    values = best(run(rows))["value"]
    assert values[[2010, 2019]].tolist() == pytest.approx([old[2010], new[2019]])
    assert values.pct_change().loc[2011:2019].to_numpy() == pytest.approx(1.02 * 0.9 ** (1 / 9) - 1)


def test_registered_births_are_never_moved_and_the_step_that_remains_is_flagged(run):
    old, new = growing(100_000, range(2010, 2016)), growing(120_000, range(2016, 2021))
    rows = [row | {"base_year": row["year"]} for row in series("XEX", "crvs", old, old)]
    tables = run(rows + series("XEX", "projection", new, new, base_year=2016))
    assert best(tables)["value"].to_dict() == pytest.approx(old | new)
    assert jumps(tables)[["year", "subject"]].to_numpy().tolist() == [[2016, "births"]]


def test_the_guides_choice_is_marked_where_the_settings_pass_it_over(run):
    rows = series("XEX", "crvs", {2020: 900}) + series(
        "XEX", "wpp", {2020: 1000}, [2020], is_overridden=True, guides_method="crvs"
    )
    found = run(rows, '[population]\nnational_method = "wpp"')["target_population"]
    assert set(found.query("is_preferred")["method"]) == {"wpp"}
    assert set(found.query("is_guides_choice")["method"]) == {"crvs"}


def test_shares_by_the_programmes_bcg_doses_allow_for_few_served(run):
    nation = {2020: 100_000}
    tables = run(series("XEX", "wpp", nation, nation) + shared("prorated_bcg", 0.34, nation, nation))
    assert best(tables, "a").loc[2020, "ci_high"] > 50_000
    assert tables["checks"].query("check_name == 'few_served_or_few_children'")["area_id"].tolist() == ["XEX"]


COUNTS = [{"area_id": "XEX", "year": 2015, "indicator": "mcv2", "period": "2015", "adjusted": 80_000}]


def test_the_second_year_is_last_years_preferred_infants(run):
    tables = run(SWITCHING, service_counts=COUNTS)
    for area in ("XEX", "a"):
        infants, cohort = (
            best(tables, area, name)["value"] for name in ("surviving_infants", "surviving_second_year")
        )
        assert cohort.to_numpy() == pytest.approx(infants.shift().loc[2015:].to_numpy())
    assert_adds_up(tables)


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ({"rates": [{"area_id": "XEX", "year": 2015, "rate": "imr", "value": 20, "source": ""}]}, "rates"),
        (
            {
                "wpp": [
                    {
                        "year": 2015,
                        "series": "imr",
                        "value": 20,
                        "revision": 2022,
                        "sex": "all",
                        "age_group": "all",
                    }
                ]
            },
            "wpp",
        ),
    ],
)
def test_the_chain_loses_the_infants_that_the_imr_says(run, given, origin):
    rates = run(SWITCHING, service_counts=COUNTS, **given)["hmis_parameters"].set_index("parameter")
    assert (1 - rates.loc[["nmr", "pnmr"], "value"]).prod() == pytest.approx(0.98)
    assert set(rates.loc[["nmr", "pnmr"], "origin"]) == {origin}
    rates = run(SWITCHING, "[hmis]\nnmr = 0.015", service_counts=COUNTS, **given)["hmis_parameters"]
    assert rates.set_index("parameter").loc[["nmr", "pnmr"], "value"].tolist() == pytest.approx(
        [0.015, 0.005 / 0.985]
    )


@pytest.mark.parametrize("national_imr", [0, 0.004])
def test_neonates_add_up_where_a_share_of_the_infants_exceeds_its_births(run, national_imr):
    nation, half = {2015: 100_000}, {2015: 50_000}
    rows = series("XEX", "reported", nation, nation, imr=national_imr)
    rows += series("a", "prorated_population", half, nation, imr=national_imr - 0.01)
    rows += series("b", "prorated_population", half, nation, imr=national_imr + 0.01)
    tables = run(rows, service_counts=COUNTS)
    whole, *parts = (best(tables, area, "surviving_neonates")["value"].item() for area in ("XEX", "a", "b"))
    assert sum(parts) == pytest.approx(whole)


def test_no_more_infants_survive_than_neonates(run):
    nation = {2015: 100_000}
    rows = series("XEX", "wpp", nation, nation, imr=0.03)
    rows += series("a", "crvs", {2015: 50_000}, nation, imr=0.01) + series(
        "b", "crvs", {2015: 50_000}, nation
    )
    tables = run(rows, service_counts=COUNTS)
    for area in ("XEX", "a", "b"):
        sizes = [
            best(tables, area, name)["value"].item()
            for name in ("births", "surviving_neonates", "surviving_infants")
        ]
        assert sizes[0] > sizes[1] > sizes[2]
    assert_adds_up(tables)
