"""Rows named Total in a survey's results. All figures are synthetic."""

import pytest


def report(*rows):
    """Each row is `area,parent,estimate`."""
    return "country,year,indicator,area,parent,estimate\n" + "".join(f"MWI,2024,dtp3,{row}\n" for row in rows)


@pytest.mark.parametrize(
    "label",
    ["Total", "TOTAL:", "Ensemble", "National", "Overall", "Grand total", "Total national", "Total Malawi"],
)
def test_a_total_is_the_nations(load, label):
    loaded = load(report("North,,70", "South,,90", f"{label},,80"))
    assert loaded.rows("area", "estimate") == [("North", 0.7), ("South", 0.9), ("", 0.8)]
    assert "Left out" not in loaded.notes


@pytest.mark.parametrize(
    "row",
    [
        "Total,North",
        "Ensemble,North",
        "Sous-total,North",
        "National,North",
        "Total North,",
        "North (total),North",
    ],
)
def test_a_total_is_its_parents(load, row):
    loaded = load(report("Kolo,North,60", "Mabu,South,90", f"{row},70", "Total,Total,80"))
    assert loaded.rows("area", "parent", "estimate")[2:] == [("North", "", 0.7), ("", "", 0.8)]


def test_names_that_only_resemble_a_total_stay(load):
    names = ["Totonicapán", "Somme", "Total Care Clinic", "National Capital District"]
    assert load(report(*(f"{name},,80" for name in names))).rows("area") == [(name,) for name in names]


def test_a_region_named_as_its_country_leaves_a_doubt(refusal):
    given = report("Guatemala,,70", "Total Guatemala,,80").replace("MWI", "GTM")
    assert "could be the nation or an area" in refusal(given)


def test_each_survey_has_its_own_total(load):
    loaded = load("country,area,year,indicator,estimate\nMWI,Total,2015,dtp3,70\nMWI,Total,2024,dtp3,80\n")
    assert loaded.rows("area", "year") == [("", 2015), ("", 2024)]
    assert "'Total' as the nation" in loaded.notes


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (("Kolo,,60", "Total,,60", "Mabu,,90", "Total,,90"), "'Total' would be the nation's result, but"),
        ((",,80", "Total,,60"), "another row gives that differently"),
        (("Kolo,North,60", "Total,,60"), "could be the nation or North"),
        (("Kolo,North,60", "Grand total,North,60"), "could be the nation or its parent"),
        (("Kolo,,60", "Subtotal,,60"), "nothing says of which area"),
        (("Kolo,,60", "Total urban,,60"), "nothing says of which area"),
    ],
)
def test_a_total_with_two_readings_is_refused(refusal, rows, words):
    message = refusal(report(*rows))
    assert words in message and "row 3, column 'area'" in message and "Write the name of the area" in message


@pytest.mark.parametrize("label", ["Total", "National"])
def test_a_parent_filled_down_does_not_take_the_last_row(load, refusal, label):
    options = {"fill_down": "parent"}
    given = report("Kolo,North,60", "Mabu,South,90", f"{label},,80")
    assert "could be the nation or South" in refusal(given, options=options)
    given = report("Kolo,North,60", "Total,,60", "Mabu,South,90", "Total,,90")
    assert load(given, options=options).rows("area")[1::2] == [("North",), ("South",)]
