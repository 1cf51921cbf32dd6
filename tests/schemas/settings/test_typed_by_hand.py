import pytest

from healthcov.schemas.errors import SettingsError
from healthcov.schemas.settings.loading import parse_settings

CLEAN = """[countries.CIV]
name = "Côte d'Ivoire"
[csection]
need = 0.125
[gate]
target_change_pct = 7.5
[limits]
file_mb = 12000
"""


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("0.125", "0,125").replace("7.5", "7,5  # a comment").encode(),
        CLEAN.replace("0.125", "12,5 %").replace("7.5", "7.5%").encode(),
        CLEAN.replace("12000", "12\u202f000").replace(" = ", "\u00a0= ").encode(),
        CLEAN.replace('= "', "= “").replace('"', "”").encode(),
    ],
)
def test_gives_the_clean_settings(content):
    assert parse_settings(content) == parse_settings(CLEAN.encode())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("12000", "12,000").encode(), "line 8: 12,000 is ambiguous. Write 12000 or 12.000"),
        (CLEAN.replace("12000", "50%").encode(), "limits.file_mb is not a percentage"),
        (CLEAN.replace("12000", "12 00").encode(), "line 8"),
        (CLEAN.encode() + "# é".encode("cp1252"), "Save it as UTF-8"),
    ],
)
def test_refuses_what_is_unclear(content, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(content)
