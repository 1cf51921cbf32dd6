import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.conditions import ConditionError, calculate, columns_used, holds
from healthcov.schemas.errors import SettingsError
from healthcov.schemas.settings.loading import parse_settings

RECORDS = pd.DataFrame({"MGA": [1, 2, np.nan], "name": ["it's", "b", None], "blank": np.nan})


@pytest.mark.parametrize(
    ("condition", "truth"),
    [
        ("mga = 1", [True, False, False]),
        ("not (Mga = 1)", [False, True, False]),
        ("name = 'it''s' or mga is null -- a comment", [True, False, True]),
        ("blank = 'A' or blank = 1 or mga in (2, 3)", [False, True, False]),
        ("name = 'B' or name in ('IT''S')", [True, True, False]),
        ("true", [True, True, True]),
    ],
)
def test_null_counts_as_false(condition, truth):
    assert list(holds(condition, RECORDS)) == truth


def test_an_expression_gives_values():
    assert list(calculate("coalesce(mga * 2, 0)", RECORDS)) == [2, 4, 0]


@pytest.mark.parametrize(
    "text",
    [
        "mga = (select 1)",
        "mga = 1; select 2",
        "mga from t",
        "sum(mga) > 1",
        "random() < 0.5",
        "t.mga = 1",
        "*",
        "mga =",
        "",
    ],
)
def test_only_plain_expressions_are_accepted(text):
    with pytest.raises(ConditionError):
        columns_used(text)


@pytest.mark.parametrize(
    ("condition", "words"),
    [("mgaa = 1", "the nearest is mga"), ("mga", "not true or false"), ("name = 1", "does not fit")],
)
def test_a_condition_that_does_not_fit_says_why(condition, words):
    with pytest.raises(ConditionError, match=words):
        holds(condition, RECORDS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[surveys.indicators.ors]\nnumerator = "h13 = (select 1)"', "surveys.indicators.ors.numerator"),
        ('[surveys.indicators.tfr]\nnumerator = "h13 = 1"', "built-in rate"),
        ('[household_surveys.KEN-2018]\nstrate = "v023"', "strata"),
        ("[household_surveys.Kenya-2018]", "in capitals: KEN-2022"),
        ("[csection]\nneed = 12.5", "csection.need"),
    ],
)
def test_bad_settings_name_their_key(text, words):
    with pytest.raises(SettingsError, match=words):
        parse_settings(text.encode())
