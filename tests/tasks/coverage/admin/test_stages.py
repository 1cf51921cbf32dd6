"""Which count is divided by what. The nation has 10,000 births and 9,500 surviving infants."""

import pandas as pd
import pytest

from healthcov.tasks.coverage.admin.lineage import explain_check, explain_coverage

NATION = [{"area_id": "XEX", "area": "XEX", "area_level": 0}]
DISTRICTS = list("ABCDE")
AREAS = NATION + [{"area_id": a, "area": a, "parent_area_id": "XEX", "area_level": 1} for a in DISTRICTS]


def targets(years=(2020,), births=10_000, area="XEX", method="wpp", is_preferred=True):
    return [
        {"area_id": area, "year": year, "target": target, "method": method, "value": value, "reason": ""}
        | {"ci_low": value / 1.1, "ci_high": value * 1.1, "base_year": 2020}
        | {"is_preferred": is_preferred, "is_overridden": False}
        for year in years
        for target, value in (("births", births), ("surviving_infants", 0.95 * births))
    ]


def doses(vaccine, given, target=None, year=2020, area="XEX", reported=None):
    row = {"area_id": area, "year": year, "vaccine": vaccine, "doses": given}
    return row | {"target": target, "reported_coverage_pct": reported}


def count(indicator, adjusted, area="XEX", **more):
    return {"area_id": area, "indicator": indicator, "period": "2020", "adjusted": adjusted} | more


def best(tables, area="XEX", by="indicator"):
    return tables["admin_coverage"].query("is_preferred and area_id == @area").set_index(by).sort_index()


def ratios(tables, area="XEX", by="indicator"):
    return tables["routine_ratios"].query("area_id == @area").set_index(by).sort_index()


def flags(tables, name):
    return tables["checks"].query("check_name == @name and status == 'flag'")


def plain(row):
    return {name: None if pd.isna(value) else value for name, value in row.items()}


@pytest.fixture(scope="module")
def national(settle):
    def run(*rows, settings="", **more):
        years = sorted({row["year"] for row in rows})
        given = {"areas": NATION, "guide_targets": targets(years), "programme_series": list(rows)}
        return settle(settings, **given | more)

    return run


@pytest.fixture(scope="module")
def districts(settle):
    """Five districts of 2,000 births, where services reach 95%, and half in E."""

    def run(has_census):
        reached = dict.fromkeys(DISTRICTS, 0.95 * 2000) | {"E": 0.5 * 2000}
        reached["XEX"] = sum(reached.values())
        per_birth = {"anc1": 1.04, "bcg": 1, "dtp1": 0.95, "dtp3": 0.9}
        census = [row for a in DISTRICTS for row in targets(births=2000, area=a, method="prorated_under5")]
        return settle(
            areas=AREAS,
            hmis_areas=[{"area_id": area} for area in reached],
            service_counts=[
                count(name, n * k, a) for a, n in reached.items() for name, k in per_birth.items()
            ],
            guide_targets=targets() + census * has_census,
        )

    return run


@pytest.mark.parametrize(
    "sample",
    [
        doses("dtp3", 752, target=800),
        doses("dtp3", 752, reported=94),
        doses("dtp3", 752, target=9400, reported=94),
    ],
    ids=["its target", "its coverage", "its coverage against its target"],
)
def test_a_sample_is_divided_by_its_own_size(national, sample):
    tables = national(sample, doses("dtp1", 784))

    assert set(tables["admin_coverage"]["method"]) == {"reported"}
    rows = best(tables)
    assert rows["estimate"].to_dict() == pytest.approx({"dtp1": 0.98, "dtp3": 0.94})
    assert rows[["unreached", "unreached_high", "zero_dose", "under_vaccinated"]].isna().all(axis=None)
    assert rows["note"].str.contains("only part of the cohort of 9,500").all()
    assert ratios(tables).loc["dtp3", ["ratio", "basis"]].tolist() == [0.94, "programme / reported"]
    assert ratios(tables)["count"].isna().all()
    found = flags(tables, "doses_part_of_cohort")
    assert found["value"].tolist() == [800, 800]
    assert "cohort" in explain_check(plain(found.iloc[0])).formula


@pytest.mark.parametrize(
    "row",
    [doses("dtp3", 2000, target=9000), doses("dtp3", 2000), doses("dtp3", 9000, target=900)],
    ids=["few are served", "no target", "a mistyped target"],
)
def test_other_doses_are_divided_by_the_whole_cohort(national, row):
    tables = national(row)

    assert best(tables).loc["dtp3", ["method", "denominator"]].tolist() == ["wpp", 9500]
    assert flags(tables, "doses_part_of_cohort").empty


def test_a_doubtful_target_gets_a_note_and_goes_with_a_clear_neighbour(national):
    sizes = {2016: 6200, 2017: 9400, 2018: 6200, 2019: 4000, 2020: None, 2021: 4000}
    tables = national(*(doses("dtp3", 0.9 * (size or 4000), size, year) for year, size in sizes.items()))

    rows = best(tables, by="year")
    assert rows["method"].to_dict() == {2016: "wpp", 2017: "wpp"} | dict.fromkeys(
        [2018, 2019, 2021], "reported"
    )
    assert "own target is only 6,200" in rows.loc[2016, "note"] and "90.0%" in rows.loc[2016, "note"]
    assert "no coverage" in flags(tables, "doses_part_of_cohort").set_index("year").loc[2020, "message"]
    assert (
        ratios(tables, by="year")["basis"].tolist() == ["programme / wpp"] * 2 + ["programme / reported"] * 3
    )


def test_a_vaccine_that_may_be_for_some_only_has_both_readings_and_no_preferred_one(national):
    tables = national(doses("dtp3", 9000, 9400), doses("hib3", 1800, 2000))

    rows = tables["admin_coverage"].query("indicator == 'hib3'").set_index("method")
    assert rows["estimate"].to_dict() == pytest.approx({"reported": 0.9, "wpp": 1800 / 9500})
    assert not rows["is_preferred"].any()
    assert rows["note"].str.contains("18.9% if no others were offered").all()
    assert list(ratios(tables).index) == ["dtp3"]


def test_the_hmis_count_is_taken_before_a_sample(national):
    tables = national(
        doses("dtp3", 752, 800),
        settings='[hmis]\nnumerator_source = "programme"',
        service_counts=[count("dtp3", 8000)],
    )

    assert best(tables).loc["dtp3", ["method", "numerator"]].tolist() == ["wpp", 8000]


@pytest.mark.parametrize(("others", "method"), [(1900, "census"), (480, "reported")])
def test_one_districts_small_target_does_not_hide_its_low_coverage(settle, others, method):
    sizes = dict.fromkeys(DISTRICTS, others) | {"E": 480}
    tables = settle(
        areas=AREAS,
        guide_targets=targets()
        + [r for a in DISTRICTS for r in targets(births=2000, area=a, method="census")],
        programme_series=[doses("dtp3", 0.9 * size, size, area=area) for area, size in sizes.items()],
    )

    assert best(tables, "E").loc["dtp3", "method"] == method
    assert best(tables).loc["dtp3", "method"] == ("wpp" if method == "census" else method)


def test_doses_of_dtp_share_a_denominator_made_from_neither(districts):
    rows = districts(has_census=True)["admin_coverage"].query("indicator in ('dtp1', 'dtp3')")

    pairs = rows.pivot(
        index=["area_id", "method"], columns="indicator", values=["denominator", "is_preferred"]
    )
    for column in ("denominator", "is_preferred"):
        assert pairs[column]["dtp1"].tolist() == pairs[column]["dtp3"].tolist()
    third = rows.query("method == 'combined' and indicator == 'dtp3'").iloc[0]
    assert "combined_without" in [found.table.name for found in explain_coverage(plain(third)).evidence]


def test_they_share_it_where_their_counts_come_from_two_sources(national):
    rows = best(national(doses("dtp3", 8000), service_counts=[count("dtp1", 9000)]))

    assert rows["numerator_source"].tolist() == ["hmis", "programme"]
    assert rows["denominator"].tolist() == [9500, 9500]


def test_they_share_it_where_only_the_programme_has_targets(national):
    rows = best(
        national(
            doses("dtp1", 9000, 10_000), doses("dtp3", 8800, 9500), guide_targets=targets(method="reported")
        )
    )

    assert rows["denominator"].tolist() == [9500, 9500]
    assert "share one target" in rows.loc["dtp1", "note"]


def test_mcv2_is_divided_by_the_infants_of_the_year_before(national):
    tables = national(
        doses("mcv2", 9000, year=2019),
        doses("mcv2", 9120),
        guide_targets=targets([2019], 12_000) + targets([2020]),
    )

    rows = best(tables, by="year")
    assert rows.loc[2020, "estimate"] == pytest.approx(0.8, abs=0.01)
    assert ratios(tables, by="year").loc[2020, "ratio"] == pytest.approx(rows.loc[2020, "estimate"])
    assert rows.loc[2019, "denominator"] == pytest.approx(11_400, rel=0.02)


@pytest.mark.parametrize("has_census", [True, False])
def test_coverage_over_services_alone_does_not_pass_as_independent(districts, has_census):
    tables = districts(has_census)

    rows = best(tables, "E")
    assert set(rows["is_circular"]) == {not has_census}
    assert set(rows["note"].fillna("").str.contains("no independent measure")) == {not has_census}
    assert not best(tables)["is_circular"].any()


def test_ratios_owe_nothing_to_services(districts):
    with_census, without = (ratios(districts(has_census), "E").loc["dtp1"] for has_census in (True, False))

    assert (with_census["ratio"], with_census["basis"]) == (pytest.approx(0.5), "hmis / prorated_under5")
    assert pd.isna(without["ratio"]) and without["count"] == 950


@pytest.mark.parametrize("has_national_births", [True, False])
def test_a_wrong_year_of_the_hmis_population_is_steadied_or_marked(settle, has_national_births):
    births = {2019: 2000, 2020: 6000, 2021: 2000}
    tables = settle(
        areas=AREAS[:2],
        hmis_areas=[{"area_id": "A"}],
        service_counts=[count("bcg", 1800, "A", year=year, period=str(year)) for year in births],
        hmis_population=[
            {"area_id": "A", "year": year, "live_births": value} for year, value in births.items()
        ],
        guide_targets=targets(births) * has_national_births,
    )

    rows = ratios(tables, "A", by="year")
    assert rows["ratio"].tolist() == pytest.approx([0.9, 0.9 if has_national_births else 0.3, 0.9])
    assert rows["basis"].nunique() == (1 if has_national_births else 3)


def test_ratios_take_sound_counts_for_a_year_or_else_reported_coverage(national):
    counts = [count("bcg", 2000, months=3), count("anc1", 9000, is_suspect=True)]
    rows = ratios(
        national(doses("mcv1", None, reported=71), doses("dtp3", 0, 9500, reported=79), service_counts=counts)
    )

    assert rows["ratio"].to_dict() == pytest.approx({"bcg": 0.8, "dtp3": 0.79, "mcv1": 0.71})
    assert rows.loc["bcg", ["count", "months"]].tolist() == [8000, 3]


@pytest.mark.parametrize(("given", "years"), [(11_000, [2020, 2022]), (9400, [])])
def test_a_target_below_the_doses_is_flagged_up_to_the_year_planned_for(national, given, years):
    falling = targets([2020]) + targets([2021, 2022], 9000)
    tables = national(doses("dtp1", given), doses("dtp3", 9000), doses("bcg", 9900), guide_targets=falling)

    found = flags(tables, "target_below_doses").sort_values("year")
    assert found["year"].tolist() == years
    for row in found.to_dict("records"):
        assert (row["subject"], row["reference"]) == ("surviving_infants", given)
        assert "11,000 doses of dtp1 given in 2020" in row["message"]
        assert explain_check(row).evidence[1].where["year"] == 2020


def test_real_samples_give_the_coverage_that_was_reported(shared, make_project):
    project = make_project()
    project.ingest(sorted((shared / "cases/estimates/jrf-sample-doses").glob("*.csv")))
    project.refresh()

    rows = project.query("from best_coverage").set_index(["country", "year", "indicator"])
    rows = rows.loc[[("CZE", 2022, "dtp3"), ("DEU", 2021, "dtp1"), ("AUS", 2009, "dtp3")]]
    assert rows["estimate"].tolist() == pytest.approx([0.94, 0.98, 0.92], abs=0.005)
    assert rows["zero_dose"].isna().all()
