"""A small country: regions N and S, with districts n1, n2 and s1, s2. The truth is in BIRTHS."""

import pytest

from healthcov.tasks.common.wording.sentences import sentence

PARENTS = {"XEX": None, "N": "XEX", "S": "XEX", "n1": "N", "n2": "N", "s1": "S", "s2": "S"}
BIRTHS = {"XEX": 10_000, "N": 3000, "S": 7000, "n1": 1000, "n2": 2000, "s1": 3000, "s2": 4000}
OLD_CENSUS = {"N": 5000, "S": 5000, "n1": 2500, "n2": 2500, "s1": 2500, "s2": 2500}
PER_BIRTH = {"anc1": 1.02, "dtp1": 0.94, "bcg": 0.96, "dtp3": 0.85, "mcv1": 0.8}
AREAS = [
    {
        "area_id": area,
        "area": area,
        "parent_area_id": parent,
        "area_level": (parent is not None) + area.islower(),
    }
    for area, parent in PARENTS.items()
]


def guide(area, method, births, year=2020, is_preferred=True, **more):
    return [
        {
            "area_id": area,
            "year": year,
            "target": target,
            "method": method,
            "value": value,
            "reason": sentence("guide_births.registered"),
        }
        | {"ci_low": value / 1.1, "ci_high": value * 1.1, "is_preferred": is_preferred, "base_year": 2010}
        | {"is_overridden": False, **more}
        for target, value in (("births", births), ("surviving_infants", 0.95 * births))
    ]


def prorated(year=2020, **more):
    return [
        row
        for a, births in OLD_CENSUS.items()
        for row in guide(a, "prorated_population", births, year, **more)
    ]


def counts(areas=BIRTHS):
    return [
        {"area_id": area, "indicator": indicator, "period": "2020", "adjusted": BIRTHS[area] * share}
        for area in areas
        for indicator, share in PER_BIRTH.items()
    ]


def country(**changes):
    return {
        "areas": AREAS,
        "hmis_areas": [{"area_id": area} for area in PARENTS],
        "service_counts": counts(),
        "guide_targets": guide("XEX", "wpp", 10_000) + prorated(),
    } | changes


def best(tables, target="births", year=2020):
    rows = tables["target_population"].query("is_preferred and target == @target and year == @year")
    return rows.set_index("area_id")


def coverage(tables, area, indicator):
    rows = tables["admin_coverage"].query("area_id == @area and indicator == @indicator and year == 2020")
    return rows.set_index("method")


def flags(tables, name):
    return tables["checks"].query("check_name == @name and status != 'pass'")


def assert_adds_up(tables):
    rows = tables["target_population"].query("is_preferred").set_index(["area_id", "year", "target"])["value"]
    below = (
        rows.drop("XEX", level="area_id")
        .rename(index=PARENTS, level="area_id")
        .groupby(level=[0, 1, 2])
        .sum()
    )
    assert below.to_numpy() == pytest.approx(rows[below.index].to_numpy())


@pytest.fixture(scope="module")
def usual(settle):
    years = (2019, 2020, 2022, 2026)
    rows = [row for year in years for row in guide("XEX", "wpp", 10_000, year) + prorated(year)]
    survey = {"area_id": "XEX", "survey_id": "XEX-2021", "year": 2021, "indicator": "dtp3", "estimate": 0.8}
    doses = [
        {"area_id": "XEX", "year": year, "vaccine": "dtp3", "doses": 8000, "target": 9000}
        for year in (2019, 2020)
    ]
    return settle(**country(guide_targets=rows, survey_estimates=[survey], programme_series=doses))


def test_combined_displaces_proration_and_is_nearer_the_truth(usual):
    rows = best(usual)
    assert rows["method"].to_dict() == dict.fromkeys(OLD_CENSUS, "combined") | {"XEX": "wpp"}
    missed = sum(abs(rows.loc[area, "value"] - BIRTHS[area]) for area in OLD_CENSUS)
    assert missed < sum(abs(births - BIRTHS[area]) for area, births in OLD_CENSUS.items())
    for area in OLD_CENSUS:
        assert rows.loc[area, "ci_low"] < BIRTHS[area] < rows.loc[area, "ci_high"]
    assert "only prorated_population" in rows.loc["n1", "reason"]
    assert_adds_up(usual)


def test_scaling_is_worded_against_the_figure_that_was_scaled(settle):
    rows = guide("XEX", "wpp", 14_000) + prorated()

    tables = settle(**country(guide_targets=rows), until="target_population")

    row = flags(tables, "combined_scaling").set_index("area_id").loc["XEX"]
    gap = 14_000 / row["value"] - 1
    assert f"adds up to {row['value']:,.0f} births" in row["message"]
    assert f"14,000 preferred here, which is {gap:.1%} above it" in row["message"]


def test_shares_are_carried_forward_for_a_time_and_grow_less_sure(usual):
    assert [best(usual, year=year).loc["n1", "method"] for year in (2019, 2022, 2026)] == [
        *("relevelled", "combined", "prorated_population")
    ]
    now, later = (best(usual, year=year).loc["S"] for year in (2020, 2022))
    assert later["ci_high"] / later["value"] > now["ci_high"] / now["value"]


def test_every_default_shows_in_the_reason(usual):
    rows = usual["target_population"].query("method in ('anc1', 'dtp1', 'combined')")
    assert rows.query("target != 'surviving_second_year'")["reason"].str.contains("default").all()
    assert set(flags(usual, "hmis_default_used")["subject"]) == {
        "anc1_survey",
        "penta1_survey",
        "nmr",
        "pnmr",
    }


def test_a_service_never_enters_its_own_denominator(settle, usual):
    inflated = [
        row | {"adjusted": 1.2 * row["adjusted"]}
        if row["indicator"] == "dtp1" and row["area_id"] != "S"
        else row
        for row in counts()
    ]
    changed = settle(**country(service_counts=inflated))
    for area in PARENTS:
        before, after = (coverage(tables, area, "dtp1").loc["combined"] for tables in (usual, changed))
        assert after["denominator"] == pytest.approx(before["denominator"], rel=1e-12)
    before, after = (
        coverage(tables, "S", "mcv1").loc["combined", "denominator"] for tables in (usual, changed)
    )
    assert after != pytest.approx(before, rel=1e-3)
    own = coverage(usual, "n1", "dtp1").loc["dtp1"]
    assert own["is_circular"] and not own["is_preferred"] and own["estimate"] == pytest.approx(0.97)


def test_children_left_out_are_counted_and_add_up(usual):
    first, third = (coverage(usual, "XEX", dose).loc["wpp"] for dose in ("dtp1", "dtp3"))
    assert first["zero_dose"] == pytest.approx(10_000 * 0.975 - 9400)
    assert (third["under_vaccinated"], third["unreached"]) == pytest.approx((900, 9750 - 8500))
    assert (third["ci_low"], third["ci_high"]) == pytest.approx((8500 / 9750 / 1.1, 8500 / 9750 * 1.1))
    districts = sum(
        coverage(usual, area, "dtp1").loc["combined", "denominator"] for area in ("n1", "n2", "s1", "s2")
    )
    assert districts == pytest.approx(first["denominator"])


def test_each_denominator_takes_one_count_and_shows_the_other(settle, usual):
    reported = guide("XEX", "reported", 9500, is_preferred=False)
    doses = [{"area_id": "XEX", "vaccine": "dtp3", "doses": 7000, "target": 9000}]
    both = country(guide_targets=guide("XEX", "wpp", 10_000) + reported, programme_series=doses)
    tables = settle(**both)
    rows = coverage(tables, "XEX", "dtp3")[["numerator", "other_numerator", "denominator"]]
    assert rows.loc["reported"].tolist() == [7000, 8500, 9000]
    assert rows.loc["wpp"].tolist() == [8500, 7000, 9750]
    assert len(flags(tables, "hmis_against_programme")) == 1
    chosen = coverage(settle('[hmis]\nnumerator_source = "programme"', **both), "XEX", "dtp3").loc["wpp"]
    assert (chosen["numerator"], chosen["denominator"], chosen["is_preferred"]) == (7000, 9500, True)


def test_distance_from_the_survey(usual):
    rows = coverage(usual, "XEX", "dtp3")
    assert rows.loc["wpp", "survey_distance"] == pytest.approx(8500 / 9750 - 0.8)
    distances = usual["checks"].query("check_name == 'denominator_survey_distance'").set_index("subject")
    assert distances.loc["anc1", "value"] == pytest.approx(100 * abs(rows.loc["anc1", "survey_distance"]))


def test_an_areas_own_births_keep_it_and_those_above_with_the_guide(settle):
    rows = [row for row in prorated() if row["area_id"][0] != "n"] + guide("XEX", "wpp", 10_000)
    tables = settle(**country(guide_targets=rows + guide("n1", "crvs", 2000) + guide("n2", "crvs", 3000)))
    methods = best(tables)["method"]
    assert methods[["N", "S", "n1", "s1"]].tolist() == ["prorated_population"] * 2 + ["crvs", "combined"]
    assert_adds_up(tables)


def test_areas_without_routine_data_follow_their_parent(settle):
    tables = settle(
        **country(service_counts=counts(["XEX", "N", "S"]), hmis_areas=[{"area_id": "N"}, {"area_id": "S"}])
    )
    assert best(tables).loc[["N", "n1"], "method"].tolist() == ["combined", "relevelled"]
    assert "Scaled by" in best(tables).loc["n1", "reason"]
    assert_adds_up(tables)


def test_overrides_are_respected(settle):
    rows = guide("XEX", "wpp", 10_000) + prorated(is_overridden=True)
    tables = settle(
        '[population]\nnational_method = "anc1"\narea_method = "prorated_population"',
        **country(guide_targets=rows),
    )
    assert best(tables).loc[["XEX", "n1"], "method"].tolist() == ["anc1", "prorated_population"]
    assert_adds_up(tables)
    tables = settle('[population]\nnational_method = "hmis"\narea_method = "dtp1"', **country())
    assert best(tables).loc[["XEX", "n1"], "method"].tolist() == ["wpp", "dtp1"]
    assert coverage(tables, "n1", "dtp3").loc["dtp1", "is_preferred"]
    assert flags(tables, "routine_method")["subject"].tolist() == ["hmis"]
    assert flags(tables, "routine_sum")[["area_id", "cause"]].values.tolist() == [["XEX", "other_methods"]]


def test_regions_beside_facilities_are_two_divisions_of_the_nation(settle):
    flat = [area | {"parent_area_id": "XEX", "area_level": 1} for area in AREAS[1:]]
    shares = [row for row in prorated() if row["area_id"] in ("N", "S")]
    facilities = ["n1", "n2", "s1", "s2"]
    tables = settle(
        areas=[AREAS[0], *flat],
        hmis_areas=[{"area_id": area, "is_territory": False} for area in facilities],
        service_counts=counts(["XEX", *facilities]),
        guide_targets=guide("XEX", "wpp", 10_000) + shares,
    )
    [found] = flags(tables, "routine_sum").itertuples()
    assert found.cause == "two_divisions" and "add up to 20,000, against 10,000" in found.message


def test_without_the_guide_routine_data_stand_alone(settle):
    tables = settle(**country(guide_targets=[]))
    assert set(best(tables)["method"]) == {"combined"}
    assert best(tables).loc["XEX", "value"] == pytest.approx(10_000, rel=0.02)
    assert_adds_up(tables)


def test_part_of_a_country_is_not_given_all_its_births(settle):
    part = [row | {"area_id": area} for row in counts(["n1"]) for area in ("XEX", "N")]
    few = {"areas": AREAS[:2], "hmis_areas": [{"area_id": "N"}], "service_counts": part}
    tables = settle(**few, guide_targets=guide("XEX", "wpp", 10_000))
    assert best(tables).loc["N", "value"] == pytest.approx(1000, rel=0.02)
    assert len(flags(tables, "routine_sum")) == 1
    assert "part" in coverage(tables, "XEX", "dtp3").loc["wpp", "note"]

    lacking = {"is_partial": True, "share_present": 0.75, "adjustment": "areas_absent"}
    rows = counts(["S", "s1", "s2"]) + [row | lacking | {"area_id": "XEX"} for row in counts(["S"])]
    tables = settle(**country(service_counts=rows, guide_targets=guide("XEX", "wpp", 10_000)))
    assert best(tables).loc["S", "value"] == pytest.approx(7000, rel=0.02)
    assert set(coverage(tables, "XEX", "dtp3").index) == {"anc1", "dtp1"}


def test_two_ways_of_dividing_the_country_are_not_added_together(settle):
    flat = [area | {"parent_area_id": "XEX", "area_level": 1, "is_defined": False} for area in AREAS[1:]]
    districts = ["n1", "n2", "s1", "s2"]
    tables = settle(
        areas=[AREAS[0], *flat],
        hmis_areas=[{"area_id": area} for area in districts],
        service_counts=counts(["XEX", *districts]),
        guide_targets=guide("XEX", "wpp", 10_000) + prorated()[:4],
    )
    assert best(tables)["value"].to_dict() == pytest.approx(BIRTHS | {"N": 5000, "S": 5000})


def test_suspect_counts_are_no_evidence(settle):
    rows = [
        row | {"adjusted": 99_000 - row["adjusted"], "is_suspect": True} if row["indicator"] == "bcg" else row
        for row in counts()
    ]
    tables = settle(**country(service_counts=rows, guide_targets=guide("XEX", "wpp", 10_000)))
    assert best(tables)["value"].to_dict() == pytest.approx(BIRTHS)
    assert "suspect" in coverage(tables, "n1", "bcg").loc["combined", "note"]


def test_rates_come_from_settings_then_surveys_then_rates(settle):
    def survey(area, year, indicator, estimate, status="ok"):
        row = {"area_id": area, "year": year, "survey_id": f"XEX-{year}", "indicator": indicator}
        return row | {"estimate": estimate, "status": status}

    surveys = [
        survey("XEX", 2019, name, value) for name, value in {"anc1": 0.5, "dtp1": 0.9, "nmr": 30}.items()
    ]
    surveys += [
        survey("XEX", 2010, "dtp1", 0.6),
        survey("N", 2019, "dtp1", 0.8),
        survey("s1", 2010, "dtp1", 0.5),
    ]
    surveys += [survey("S", 2019, "dtp1", 0.4, "small_sample")]
    rates = [
        {"area_id": "XEX", "rate": name, "value": value, "source": ""}
        for name, value in (("nmr", 20), ("imr", 35))
    ]
    tables = settle("[hmis]\nanc1_survey = 0.98", **country(survey_estimates=surveys, rates=rates))
    nation = tables["hmis_parameters"].query("area_id == 'XEX'").set_index("parameter")
    assert nation.loc[
        ["anc1_survey", "penta1_survey", "nmr", "pnmr", "sbr"], ["value", "origin"]
    ].values.tolist() == [
        *([0.98, "settings"], [0.9, "survey"], [0.03, "survey"], [0.015, "rates"], [0.02, "default"])
    ]
    births = tables["hmis_births"].query("method == 'dtp1'").set_index("area_id")["value"]
    assert births[["n1", "s1"]].tolist() == pytest.approx([940 / 0.8 / 0.97, 2820 / 0.9 / 0.97])


def test_a_survey_of_the_future_sets_no_rate(settle):
    fastr = {"area_id": "XEX", "year": 2027, "source": "DHS", "is_survey": True}
    figures = [fastr | {"indicator": "dtp1", "value": 0.5}, fastr | {"indicator": "nmr", "value": 90}]
    settings = "[hmis]\nsurvey_years = 10"
    tables = settle(settings, **country(published_estimates=figures))
    assert "survey" not in set(tables["hmis_parameters"]["origin"])
    assert tables["admin_coverage"]["survey_estimate"].isna().all()
    assert len(flags(tables, "survey_in_future")) == 1


def test_part_of_a_year_is_measured_against_the_same_months(settle):
    rows = [row | {"adjusted": row["adjusted"] / 4, "months": 3} for row in counts()]
    tables = settle(**country(service_counts=rows))
    assert coverage(tables, "XEX", "dtp3").loc["wpp", "estimate"] == pytest.approx(8500 / 9750)
    assert tables["hmis_births"].query("area_id == 'XEX'")["value"].tolist() == pytest.approx(
        [10_000] * 3, rel=0.03
    )


def test_the_programme_alone(settle):
    doses = [{"area_id": area, "vaccine": "dtp3", "doses": 0.8 * BIRTHS[area]} for area in ("n1", "n2", "s1")]
    doses += [{"area_id": "XEX", "vaccine": name, "doses": 9000} for name in ("bcg", "hpv1")]
    tables = settle(
        areas=AREAS, guide_targets=guide("XEX", "wpp", 10_000) + prorated(), programme_series=doses
    )
    assert len(tables["target_population"]) == 14
    assert coverage(tables, "XEX", "bcg").loc["wpp", "estimate"] == 0.9
    assert coverage(tables, "N", "dtp3").loc["prorated_population", "estimate"] == pytest.approx(2400 / 4750)
    assert coverage(tables, "S", "dtp3").empty and coverage(tables, "XEX", "dtp3").empty
    assert flags(tables, "admin_coverage")["subject"].tolist() == ["hpv1"]


@pytest.mark.parametrize("is_marked_missing", [True, False])
def test_doses_are_not_summed_over_some_of_the_areas(settle, is_marked_missing):
    areas = [AREAS[0], *(AREAS[1] | {"area_id": name, "is_defined": False} for name in "ABC")]
    doses = [{"area_id": name, "vaccine": "bcg", "doses": 3000} for name in "AB"]
    targets = guide("XEX", "wpp", 10_000)
    if is_marked_missing:
        doses.append({"area_id": "C", "vaccine": "bcg"})
    else:
        targets += [row for name in "ABC" for row in guide(name, "prorated_population", 3333)]
    targets += guide("XEX", "wpp", 10_000, 2021)
    doses += [{"area_id": "XEX", "vaccine": "bcg", "doses": 9000, "year": 2021}]
    assert coverage(settle(areas=areas, guide_targets=targets, programme_series=doses), "XEX", "bcg").empty


def test_rows_say_what_is_wrong_with_their_count(settle):
    changes = {
        "dtp3": {"reported": 3900},
        "anc1": {"adjusted": 25_000},
        "bcg": {"is_partial": True, "share_present": 0.75},
    }
    rows = [row | changes.get(row["indicator"], {}) for row in counts(["XEX"])]
    shortfalls = [
        {"area_id": "XEX", "indicator": "bcg", "expected": 48, "unreported": 14, "unfilled": 12},
        {"area_id": "XEX", "indicator": "dtp1", "closed_count": 2000},
    ]
    tables = settle(**country(service_counts=rows, hmis_shortfalls=shortfalls))
    wpp = tables["admin_coverage"].query("method == 'wpp'").set_index("indicator")
    assert "from 3,900 to 8,500; as reported, coverage is 40.0%" in wpp.loc["dtp3", "note"]
    assert wpp.loc["dtp3", "reported_numerator"] == 3900
    assert "over 100%" in wpp.loc["anc1", "note"]
    assert "14 of 48 expected values were blank, and 2 of those" in wpp.loc["bcg", "note"]
    assert wpp.loc["bcg", ["unreached", "unreached_low", "unreached_high"]].isna().all()
    assert "closed would add about 2,000" in wpp.loc["dtp1", "note"]
    assert "10,000 births x (1 - nmr) x (1 - pnmr)" in wpp.loc["mcv1", "note"]
    assert "not the 9,500" in wpp.loc["mcv1", "note"]


def test_a_row_says_when_the_denominators_below_do_not_add_up(settle):
    doses = [{"area_id": area, "vaccine": "bcg", "doses": 900} for area in ("n1", "n2")]
    targets = guide("N", "crvs", 2000) + guide("n1", "census", 1000) + guide("n2", "census", 1100)
    tables = settle(areas=AREAS, guide_targets=targets, programme_series=doses)
    assert "add up to 2,100" in coverage(tables, "N", "bcg").loc["crvs", "note"]
