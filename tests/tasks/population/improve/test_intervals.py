"""An area's interval is narrower where there is more evidence, and wider where the evidence conflicts."""

import pytest

BEST = "prorated_best_ages"
TOTALS = {"Young": {"all": 1_000_000}, "Old": {"all": 1_000_000}}


def by_ages(ages, rest):
    return {"Young": {ages: 300_000, rest: 700_000}, "Old": {ages: 100_000, rest: 900_000}}


def width(found, method=None, area="Young", target="births"):
    return found.series(area, method, target).loc[2021, "width"]


def test_younger_ages_give_a_narrower_interval(estimated):
    widths = [
        width(estimated({2020: by_ages("0", "1+")}), BEST),
        width(estimated({2020: by_ages("0-4", "5+")})),
        width(estimated({2020: by_ages("0-14", "15+")}), BEST),
        width(estimated({2020: TOTALS})),
    ]
    assert widths == sorted(set(widths))


def test_a_share_by_total_population_is_widened_to_hold_that_by_children(estimated):
    row = estimated({2020: by_ages("0-6", "7+")}).series("Young").loc[2021]
    assert (row["value"], row["ci_high"] > 75_000) == (pytest.approx(50_000), True)


def test_a_second_census_narrows_the_interval(estimated):
    census = by_ages("0", "1+")
    assert width(estimated({2000: census, 2010: census}), BEST) < width(estimated({2010: census}), BEST)


def test_a_smaller_area_has_a_wider_interval(estimated):
    found = estimated({2020: {"City": {"all": 99_000}, "Town": {"all": 970}, "Isle": {"all": 30}}})
    assert width(found, area="City") < width(found, area="Town") < width(found, area="Isle") < 2.5


def test_child_ages_that_contradict_each_other_widen_the_interval(estimated):
    def with_infants(infants):
        young = {"0": infants, "1-4": 500 - infants, "5+": 1000}
        return estimated({2000: {"Young": young, "Old": {"0": 100, "1-4": 400, "5+": 2000}}})

    assert width(with_infants(50), BEST) > 1.1 * width(with_infants(100), BEST)


def test_few_services_do_not_make_the_census_less_sure(estimated):
    served = {"XEX": 60_000, "Young": 35_000, "Old": 25_000}
    routine = [{"area_id": area, "year": 2021, "method": "anc1", "value": n} for area, n in served.items()]
    census = {2020: by_ages("0-4", "5+")}
    settings = {"intervals": {"national_disagreement_weight": 0}}
    assert width(estimated(census, {"hmis_births": routine}, **settings)) == width(
        estimated(census, **settings)
    )


@pytest.mark.parametrize("target", ["births", "surviving_infants"])
def test_a_district_by_child_ages_inherits_nothing_from_its_regions_cruder_figure(estimated, target):
    census = by_ages("0", "1+")
    nested = estimated({2020: census}, parents={"N": "XEX", "S": "XEX", "Young": "N", "Old": "S"})
    flat = estimated({2020: census})
    assert width(nested, BEST, target=target) == pytest.approx(width(flat, BEST, target=target))


def test_chance_in_the_counts_of_villages_does_not_widen_a_citys_interval(estimated):
    def with_villages(infants):
        villages = {f"v{n}": {"0": count, "1-4": 125 - count, "5+": 900} for n, count in enumerate(infants)}
        return estimated({2020: {"City": {"0": 99_750, "1-4": 399_000, "5+": 3e6}, **villages}})

    by_chance, even = with_villages([20, 30] * 5), with_villages([25] * 10)
    assert width(by_chance, area="City") == pytest.approx(width(even, area="City"), abs=0.005)
    assert "child_ages" not in set(by_chance.findings("proration_bases")["cause"])


def test_an_area_whose_infants_were_missed_is_flagged_and_its_interval_holds_both_shares(estimated):
    census = {name: {"0": 10_000, "1-4": 40_000, "5+": 250_000} for name in "ABCDEFG"}
    found = estimated({2020: census | {"Missed": {"0": 5000, "1-4": 45_000, "5+": 250_000}}})
    assert found.series("Missed", BEST).loc[2021, "ci_high"] > found.series("Missed").loc[2021, "value"]
    assert width(found, BEST, "A") < 1.5
    flags = found.findings("proration_bases")
    assert flags[["area_id", "cause"]].to_numpy().tolist() == [["Missed", "child_ages"]]
