"""Few served must not mean few children. Synthetic countries of equal districts, each a variation of one case."""

import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.common.wording.sentences import sentence

BIRTHS, YEAR = 10_000, 2023
SERVICES = {"anc1": 1.07, "dtp1": 0.975, "bcg": 1.0}
# Districts, how many of them are underserved, their coverage, the SD of the counts, and the census's year.
RECENT = {
    "one_low": (10, 1, 0.5, 0, 2023),
    "four_low": (10, 4, 0.5, 0, 2023),
    "most_low": (10, 7, 0.5, 0, 2023),
    "a_little_low": (10, 2, 0.75, 0, 2022),
    "very_low": (10, 1, 0.15, 0, 2023),
    "two_districts": (2, 1, 0.5, 0, 2023),
    "three_districts": (3, 1, 0.6, 0, 2021),
    "noisy": (30, 4, 0.5, 0.15, 2022),
    "noisy_and_few": (5, 2, 0.45, 0.1, 2020),
}
DOUBTFUL = {
    "old_census": (10, 1, 0.5, 0, 2011),
    "old_census_four_low": (10, 4, 0.5, 0.03, 2011),
    "no_census": (10, 1, 0.5, 0, None),
    "no_census_most_low": (10, 7, 0.5, 0, None),
}
SURVEYED = {"surveyed_old_census": (10, 1, 0.5, 0, 2011), "surveyed_no_census": (10, 1, 0.5, 0, None)}


def guide(area, method, births, year=YEAR, **more):
    row = {
        "area_id": area,
        "year": year,
        "method": method,
        "is_preferred": True,
        "reason": sentence("guide_births.registered"),
        **more,
    }
    width = 1.1 if method == "wpp" else 1.3
    return [
        row | {"target": target, "value": value, "ci_low": value / width, "ci_high": value * width}
        for target, value in (("births", births), ("surviving_infants", 0.96 * births))
    ]


def country(name, reached, census_year, census=None):
    """`reached` has, for each year, the births that each district's services imply."""
    districts = [f"{name}.{at}" for at in range(len(next(iter(reached.values()))))]
    shares = dict(zip(districts, census or [BIRTHS] * len(districts), strict=True))
    tables = {
        "areas": [{"area_id": name, "area_level": 0}]
        + [{"area_id": area, "area_level": 1, "parent_area_id": name} for area in districts],
        "hmis_areas": [{"area_id": area} for area in districts],
        "guide_targets": [],
        "service_counts": [],
    }
    for year, births in reached.items():
        tables["guide_targets"] += guide(name, "wpp", BIRTHS * len(districts), year)
        for area in districts if census_year else []:
            tables["guide_targets"] += guide(
                area, "prorated_under5", shares[area], year, base_year=census_year
            )
        tables["service_counts"] += [
            {"area_id": area, "year": year, "indicator": code, "period": str(year), "adjusted": count * each}
            for area, count in zip(districts, births, strict=True)
            for code, each in SERVICES.items()
        ]
    return {table: [row | {"country": name} for row in rows] for table, rows in tables.items()}


def variation(name, districts, low, coverage, noise, census_year):
    reach = np.where(np.arange(districts) < low, coverage, 0.95)
    counts = BIRTHS * reach * np.exp(np.random.default_rng(districts).normal(0, noise, districts))
    return country(name, {YEAR: counts}, census_year)


@pytest.fixture(scope="module")
def drifted():
    """Births that have moved a fifth or so from an old census."""
    births = np.exp(np.random.default_rng(1).normal(0, 0.2, 40))
    return BIRTHS * births / births.mean()


@pytest.fixture(scope="module")
def tables(settle, drifted):
    countries = [variation(name, *figures) for name, figures in (RECENT | DOUBTFUL | SURVEYED).items()]
    rng = np.random.default_rng(2)
    erratic = {year: BIRTHS * np.exp(rng.normal(0, 0.2, 40)) for year in range(YEAR - 3, YEAR + 1)}
    countries += [country("drifted", {YEAR: 0.95 * drifted}, 2011), country("erratic", erratic, 2011)]
    surveys = [
        {"country": name, "area_id": f"{name}.0", "year": YEAR, "survey_id": "XEX-2023"}
        | {"indicator": "dtp1", "estimate": 0.5}
        for name in SURVEYED
    ]
    given = {table: [row for one in countries for row in one[table]] for table in countries[0]}
    return settle(until="target_population", survey_estimates=surveys, **given)


def districts_of(tables, name):
    rows = tables["target_population"].query(
        "country == @name and area_id != country and is_preferred and target == 'births' and year == @YEAR"
    )
    return rows.set_index(rows["area_id"].str.rpartition(".")[2].astype(int)).sort_index()


def doubts(tables, name):
    return tables["checks"].query("country == @name and check_name == 'few_served_or_few_children'")


@pytest.mark.parametrize("name", RECENT)
def test_a_recent_census_keeps_the_underserved_districts_children(tables, name):
    rows, low = districts_of(tables, name), RECENT[name][1]
    assert set(rows["method"]) == {"combined"}
    assert rows["value"].min() > 0.9 * BIRTHS
    assert rows["value"].sum() == pytest.approx(BIRTHS * len(rows))
    served = tables["hmis_births"].query("method == 'dtp1' and year == @YEAR").set_index("area_id")["value"]
    assert set((rows["area_id"].map(served) / rows["value"]).nsmallest(low).index) == set(range(low))
    assert doubts(tables, name).empty
    without = tables["combined_without"].query("country == @name and area_id != country")
    assert without["births"].min() > 0.9 * BIRTHS


@pytest.mark.parametrize("name", DOUBTFUL)
def test_the_interval_holds_both_readings_where_nothing_tells_them_apart(tables, name):
    rows, (districts, low, coverage, *_) = districts_of(tables, name), DOUBTFUL[name]
    few_children = BIRTHS * districts * coverage / (low * coverage + (districts - low) * 0.95)
    assert (rows["ci_low"] < BIRTHS).all() and (rows["ci_high"] > BIRTHS).all()
    assert (rows["ci_low"][:low] < few_children).all()
    without = tables["combined_without"].query(f"area_id == '{name}.0'")
    assert (without["ci_low"] < few_children).all() and (without["ci_high"] > BIRTHS).all()
    found = doubts(tables, name)
    expected = rows["area_id"][:low] if DOUBTFUL[name][-1] else [name]
    assert set(found["area_id"]) == set(expected)
    lacking = "later than that of 2011" if DOUBTFUL[name][-1] else "a recent census with child ages"
    assert found["message"].str.contains(f"would settle it. So would .*{lacking}").all()


@pytest.mark.parametrize("name", SURVEYED)
def test_a_survey_of_the_area_settles_it(tables, name):
    row = districts_of(tables, name).loc[0]
    assert row["value"] == pytest.approx(BIRTHS, rel=0.1)
    assert "cannot tell" not in row["reason"]
    assert f"{name}.0" not in set(doubts(tables, name)["area_id"])


def test_services_correct_an_old_census_that_is_off_everywhere(tables, drifted):
    errors = (districts_of(tables, "drifted")["value"] / drifted - 1).abs()
    assert errors.median() < 0.5 * pd.Series(BIRTHS / drifted - 1).abs().median()


def test_services_that_swing_from_year_to_year_hardly_move_a_census(tables):
    counted = tables["hmis_births"].query("country == 'erratic' and year == @YEAR")["value"]
    errors = (districts_of(tables, "erratic")["value"] / BIRTHS - 1).abs()
    assert errors.median() < 0.25 * (counted / counted.median() - 1).abs().median()


@pytest.mark.parametrize("years", [[YEAR], [YEAR - 2, YEAR - 1, YEAR]])
def test_an_hmis_population_pasted_against_the_wrong_areas_does_not_set_their_targets(settle, years):
    births = np.geomspace(2000, 30_000, 20)
    births *= BIRTHS / births.mean()
    expected = dict.fromkeys(years, births) | {YEAR: np.random.default_rng(3).permutation(births)}
    population = [
        {"area_id": f"XEX.{at}", "year": year, "live_births": value}
        for year, values in expected.items()
        for at, value in enumerate(values)
    ]
    given = country("XEX", dict.fromkeys(years, 0.95 * births), None)
    rows = districts_of(settle(until="target_population", hmis_population=population, **given), "XEX")
    assert (rows["value"] / births - 1).abs().median() < (0.1 if len(years) == 1 else 0.01)
    assert pd.Series(births).between(rows["ci_low"], rows["ci_high"]).all()
