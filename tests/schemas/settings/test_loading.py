import tomllib

import pytest

from healthcov.schemas.errors import SettingsError
from healthcov.schemas.settings import Settings
from healthcov.schemas.settings.description import commented_settings
from healthcov.schemas.settings.loading import parse_settings


def test_the_commented_settings_are_the_defaults():
    text = commented_settings()
    assert tomllib.loads(text) == {}
    sections = [
        block
        for block in text.split("\n\n")[1:]
        if "NAME]" not in block and "NAME." not in block and "KEN]" not in block
    ]
    lines = [
        line[2:]
        for block in sections
        for line in block.splitlines()
        if line.startswith("# ") and not line.endswith("= ...")
    ]
    assert len(lines) > 100
    assert parse_settings("\n".join(lines).encode()).model_dump() == Settings().model_dump()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_notepad_saves_them(encoding):
    settings = parse_settings('[countries.CIV]\r\nname = "Côte"\r\n'.encode(encoding))
    assert settings.countries["CIV"].name == "Côte"


def test_an_unknown_setting_names_the_nearest():
    with pytest.raises(SettingsError, match=r"countries.KEN.gate.target_change: .* 'target_change_pct'"):
        parse_settings(b"[countries.KEN.gate]\ntarget_change = 5")
