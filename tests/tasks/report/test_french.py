import re
from string import Formatter

import openpyxl
import pytest

from healthcov.schemas.tables.hmis import ADJUSTMENTS
from healthcov.tasks.common.wording.language import LABELS, word_file
from healthcov.tasks.common.wording.sentences import catalogue
from healthcov.tasks.report.wording import PAGE_WORDS, Words

ENGLISH = re.compile(r"\b(the|and|of|is|are|with|from|for|by|not|than|in)\b", re.IGNORECASE)


def test_no_english_shows_on_the_french_page(french_demo_folder, read_page):
    page = read_page(french_demo_folder / "report.html")

    assert page.find("html")[0].attributes["lang"] == "fr"
    assert [page.text[max(0, m.start() - 40) : m.end() + 40] for m in ENGLISH.finditer(page.text)] == []


def test_every_finding_of_the_demo_has_a_title_and_a_french_message(demo_release):
    found = demo_release.query("from checks where status in ('flag', 'missing')")

    assert [name for name in set(found["check_name"]) if "title" not in catalogue().get(name, {})] == []
    unworded = found["message_fr"].isna() | (found["message_fr"] == found["message"])
    assert set(found.loc[unworded, "check_name"]) == set()


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("checks", "message"),
        ("target_population", "reason"),
        ("admin_coverage", "note"),
        ("coverage_estimates", "evidence"),
        ("combined_without", "evidence"),
    ],
)
def test_no_english_is_left_in_the_demos_french_columns(demo_release, table, column):
    texts = demo_release.query(f"select distinct {column}_fr as text from {table} where {column} is not null")

    assert len(texts) > 0
    assert [text for text in texts["text"] if ENGLISH.search(re.sub("`[^`]*`", "", text))][:3] == []


def test_a_finding_is_the_releases_own_french(report_of, read_page):
    check = {"check_name": "wpp_comparison", "year": 2029, "period": "2029", "subject": "births"}
    check |= {"status": "flag", "value": 1_200_000, "message": "Too low.", "message_fr": "Trop bas."}

    folder = report_of({"language": "fr"}, checks=[check])

    (item,) = read_page(folder / "report.html").block("constats").find("li")
    assert item.text.endswith("Naissances vivantes Trop bas.")
    assert "Too low." not in (folder / "report.html").read_text(encoding="utf-8")
    assert "Trop bas." in list(openpyxl.load_workbook(folder / "healthcov.xlsx")["Constats"].values)[1]


def test_with_routine_data_alone_the_page_names_no_other_source(make_project, read_page):
    project = make_project("[report]\nlanguage = 'fr'")
    rows = ["country,area,period,indicator,value"]
    rows += [
        f"KEN,{area},2024,{code},{1000 + 10 * len(code)}"
        for area in "ABC"
        for code in ("anc1", "dtp1", "dtp3")
    ]
    (project.root / "hmis.csv").write_text("\n".join(rows), encoding="utf-8")
    project.ingest([project.root / "hmis.csv"])

    page = read_page(project.refresh().release.path / "report.html")

    method = page.section("method").text
    assert re.search(r"CPN1 \d+ %, DTC1 \d+ %", method)
    assert [source for source in ("recensement", "WPP", "état civil") if source in method] == []
    assert "enquêtes" not in page.block("Couverture en 2024").text
    described = [heading.text for heading in page.block("Méthodes utilisées").find("strong")]
    assert described == ["Données de routine", "Couverture estimée"]


@pytest.mark.parametrize("name", [PAGE_WORDS, LABELS])
def test_both_languages_fill_the_same_blanks(name):
    for group in word_file(name).values():
        for english, french in group.values():
            assert _blanks(english) == _blanks(french), english


def test_every_adjustment_has_a_name():
    assert set(ADJUSTMENTS) <= set(word_file(LABELS)["adjustment"])


def _blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_numbers_and_countries_are_written_as_each_language_does():
    english, french = Words("en"), Words("fr")

    assert (english.number(-1234.56, 1), french.number(-1234.56, 1)) == ("−1,234.6", "−1\u00a0234,6")
    assert (english.share(0.852), french.share(0.852)) == ("85.2%", "85,2\u00a0%")
    assert english.number(-0.01) == "0"
    assert english.years([2007, 2000, 2001, 2002]) == "2000–2002, 2007"
    assert french.country("Ethiopia") == "Éthiopie"
