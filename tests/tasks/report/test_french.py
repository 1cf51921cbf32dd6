import re
from string import Formatter

import pytest

from healthcov.tasks.common.wording.language import LABELS, word_file
from healthcov.tasks.report.wording import PAGE_WORDS, Words

ENGLISH = re.compile(r"\b(the|and|of|is|are|with|from|for|by|not|than|in)\b", re.IGNORECASE)


def test_no_english_shows_on_the_french_page(french_demo_folder, read_page):
    page = read_page(french_demo_folder / "report.html")

    assert page.find("html")[0].attributes["lang"] == "fr"
    assert [page.text[max(0, m.start() - 40) : m.end() + 40] for m in ENGLISH.finditer(page.text)] == []


def test_every_finding_of_the_demo_has_french_words(demo_release):
    found = demo_release.query(
        "select distinct check_name, status from checks where status in ('flag', 'missing')"
    )

    entries = word_file("findings")
    assert [
        (name, status)
        for name, status in found.to_numpy()
        if not {status, "causes"} & set(entries.get(name, {}))
    ] == []


def test_a_finding_is_worded_from_its_figures(report_of, read_page):
    check = {
        "check_name": "wpp_comparison",
        "year": 2029,
        "period": "2029",
        "subject": "births",
        "status": "flag",
    }
    check |= {
        "value": 1_200_000,
        "reference": 1_458_000,
        "statistic": -21.5,
        "threshold": 10,
        "message": "Low.",
    }

    (item,) = (
        read_page(report_of({"language": "fr"}, checks=[check]) / "report.html").block("constats").find("li")
    )

    assert "Naissances vivantes" in item.text
    assert "1 200 000" in item.text
    assert "−21,5 %" in item.text
    assert item.find("details")[0].find("p")[0].text == "Low."


def test_a_check_with_no_french_words_still_shows_its_figures(report_of, read_page):
    check = {"check_name": "new_check", "year": 2029, "period": "all", "subject": "all", "status": "flag"}

    page = read_page(report_of({"language": "fr"}, checks=[check | {"value": 0.25}]) / "report.html")

    assert "new_check Kenya Valeur : 0,25." in page.block("constats").text


@pytest.mark.parametrize("name", [PAGE_WORDS, LABELS])
def test_both_languages_fill_the_same_blanks(name):
    for group in word_file(name).values():
        for english, french in group.values():
            assert _blanks(english) == _blanks(french), english


def _blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_numbers_and_countries_are_written_as_each_language_does():
    english, french = Words("en"), Words("fr")

    assert (english.number(-1234.56, 1), french.number(-1234.56, 1)) == ("−1,234.6", "−1\u00a0234,6")
    assert (english.share(0.852), french.share(0.852)) == ("85.2%", "85,2\u00a0%")
    assert english.number(-0.01) == "0"
    assert english.years([2007, 2000, 2001, 2002]) == "2000–2002, 2007"
    assert french.country("Ethiopia") == "Éthiopie"
