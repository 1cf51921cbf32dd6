import pytest

from healthcov.tasks.readers.table.numerals import readings_of


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,234", {".": 1234, ",": 1.234}),
        ("1.234", {".": 1.234, ",": 1234}),
        ("0,123", {",": 0.123}),
        ("1234.567", {".": 1234.567}),
        ("1,234,567", {".": 1234567}),
        ("12,34,567", {".": 1234567}),
        ("1 234,5", {",": 1234.5}),
        ("−1,5E+03", {",": -1500}),
        ("12 34", {}),
        ("1,23,4", {}),
        ("1e999", {}),
        ("1_000", {}),
    ],
)
def test_readings_of_a_number(text, readings):
    assert readings_of(text) == readings
