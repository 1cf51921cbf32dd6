"""A sentence gives a gap as it is read, whatever the guide's statistic divides by."""

import pandas as pd
import pytest

from healthcov.schemas.settings.population import PopulationSettings
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.population.assess.checklist import assess_targets
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs


@pytest.fixture(scope="module")
def checks():
    rows = {
        "programme": {"vaccine": "bcg", "target": 200_000, "doses": 90_000},
        "births": {"source": "projection", "base_year": 2019, "births": 100_000},
        "wpp": {"revision": 2024, "series": "births", "value": 125_000},
    }
    tables = {name: pd.DataFrame([row | {"country": "XEX", "year": 2025}]) for name, row in rows.items()}
    inputs = PopulationInputs(tables, PopulationSettings(), 2026)
    targets = estimate_targets(inputs, language=None)
    found = pd.concat([targets.checks, assess_targets(inputs, targets.rows, language=None).checks])
    return found[found["status"] == "flag"].set_index("check_name")


@pytest.mark.parametrize(
    ("check_name", "statistic", "english", "french"),
    [
        (
            "source_comparison",
            50,
            "200,000, is 100.0% above the projection estimate of 100,000",
            "100,0 % au-dessus",
        ),
        ("wpp_comparison", 37.5, "200,000, is 60.0% above WPP 2024's 125,000", "60,0 % au-dessus"),
        ("wpp_level", 37.5, "are 60.0% above WPP's", "60,0 % au-dessus"),
        (
            "estimate_comparison",
            -25,
            "100,000 (projection), are 20.0% below WPP's 125,000",
            "20,0 % en dessous",
        ),
    ],
)
def test_the_gap_is_from_the_figure_that_is_named(checks, check_name, statistic, english, french):
    found = checks.loc[check_name]

    assert found["statistic"] == pytest.approx(statistic)
    assert english in in_words(found["message"])
    assert french in in_words(found["message"], "fr").replace("\u00a0", " ")
