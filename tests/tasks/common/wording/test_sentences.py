import duckdb
import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.common.wording import sentences as wording
from healthcov.tasks.common.wording.sentences import SENTENCE_MACRO, in_words, sentence, sentences


@pytest.fixture
def code_of(monkeypatch):
    """Gives a code to a template, for this test."""

    def add(english, french=None):
        monkeypatch.setitem(wording.catalogue(), "trial", {"one": [english, french or english]})
        wording._filler.cache_clear()
        return "trial.one"

    return add


@pytest.mark.parametrize(
    ("template", "figures", "english", "french"),
    [
        ("{a}", {"a": 2023.0}, "2023", "2023"),
        ("{a:at b}", {"a": "Zambia", "b": 0}, "Zambia", "Zambie"),
        ("{a:at b}", {"a": "Benin", "b": 2}, "Benin", "Benin"),
        ("{a:0}", {"a": np.float64(1234.6)}, "1,235", "1 235"),
        ("{a:+1}", {"a": np.int64(3)}, "+3.0", "+3,0"),
        ("{a:4g}", {"a": 0.0251239}, "0.02512", "0,02512"),
        ("{a:%0}", {"a": 0.626}, "63%", "63 %"),
        ("{a:vs b}", {"a": 1_692_368, "b": 1_198_589}, "41.2% above", "41,2 % au-dessus"),
        ("{a:vs b}", {"a": 100, "b": 200}, "50.0% below", "50,0 % en dessous"),
        ("{a} {a:?x|xs}", {"a": 0}, "0 xs", "0 x"),
        ("{a:target}", {"a": "births"}, "live births", "naissances vivantes"),
        ("{a:target,method}", {"a": "wpp"}, "UN (WPP)", "ONU (WPP)"),
        (
            "{a:list indicator}",
            {"a": ["hepb3", "hib3", "yfv"]},
            "HepB3, Hib3, yellow fever",
            "HepB3, Hib3, fièvre jaune",
        ),
        ("{a:target}", {"a": "Own"}, "Own", "Own"),
        ("{a:years}", {"a": {2001, 2000, 2007}}, "2000–2001, 2007", "2000–2001, 2007"),
        ("{a:list 2}", {"a": ["A", "B", "C"]}, "A, B and 1 more", "A, B et 1 de plus"),
        ("Of {a:0}.", {"a": float("nan")}, "", ""),
        ("Of {a}.", {"a": pd.NA}, "", ""),
    ],
)
def test_each_form_in_each_language(code_of, template, figures, english, french):
    said = sentence(code_of(template), **figures)

    assert (in_words(said), in_words(said, "fr").replace("\u00a0", " ")) == (english, french)


def test_python_frames_and_sql_say_the_same_and_a_users_text_stays_text(code_of):
    code, name = code_of("{name} has {value:0}."), 'N\'Zi {value}\n["trial.one",{}] "x"'
    sql = duckdb.connect().execute(SENTENCE_MACRO)

    (from_sql,) = sql.execute("select sentence(?, {'name': ?, 'value': 1500.2})", [code, name]).fetchone()
    (from_frame,) = sentences(pd.DataFrame({"name": [name], "value": [1500.2], "other": [1]}), code)

    for said in (from_sql, from_frame, sentence(code, name=name, value=1500.2)):
        assert in_words(said) == in_words(said, "fr").replace("\u00a0", ",") == f"{name} has 1,500."


def test_sentences_are_joined_as_text_and_nest(code_of):
    code = code_of("({parts:clauses})")
    empty = sentence(code, parts="")

    assert in_words(empty + sentence(code, parts=empty + empty)) == "() ((); ())"
