"""Reading healthcov.toml, with errors that name the key and what to do."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from ..errors import SettingsError, nearest_name
from . import Settings
from .typed_by_hand import Percentage, UnclearNumber, parse_as_typed

# A letter in UTF-8, or a word with no Latin letter.
_NOT_WINDOWS_1252 = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|[\xc0-\xff]{4}")


def parse_settings(content: bytes, file_name: str = "healthcov.toml") -> Settings:
    try:
        values = parse_as_typed(_decode(content, file_name))
        return settings_from(_with_percentages_resolved(values), file_name)
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{file_name}: {error}. Mend that line: text goes in quotes, and a number has a decimal point."
        ) from None
    except UnclearNumber as error:
        raise SettingsError(f"{file_name}: {error}") from None


def settings_from(values: Mapping[str, Any], file_name: str = "healthcov.toml") -> Settings:
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        raise _settings_error(error, file_name) from None
    for country in settings.countries:
        if not re.fullmatch("[A-Z]{3}", country):
            raise SettingsError(
                f"{file_name}: [countries.{country}] must be named by an ISO3 code in capitals, such as KEN."
            )
        try:
            settings.for_country(country)
        except ValidationError as error:
            raise _settings_error(error, file_name, ("countries", country)) from None
    return settings


def _decode(content: bytes, file_name: str) -> str:
    """Notepad saves UTF-8 with a mark, UTF-16 or Windows-1252."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content:
        encodings = ["utf-16-be" if content.startswith(b"\0") else "utf-16-le"]
    else:
        encodings = ["utf-8-sig"] if _NOT_WINDOWS_1252.search(content) else ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return unicodedata.normalize("NFC", re.sub("\r\n?", "\n", content.decode(encoding)))
        except UnicodeDecodeError:
            continue
    raise SettingsError(f"{file_name}: is not text in a known encoding. Save it as UTF-8.")


def _with_percentages_resolved(value: Any, path: tuple[str, ...] = ()) -> Any:
    """85% is 85 for a setting in per cent, and 0.85 for a share."""
    if isinstance(value, dict):
        return {key: _with_percentages_resolved(inner, (*path, key)) for key, inner in value.items()}
    if not isinstance(value, Percentage):
        return value
    field = _fields_under(Settings, path[:-1]).get(path[-1])
    if field is None or any(key.endswith("_pct") for key in path):
        return value.points
    if any(1 in (getattr(limit, "le", None), getattr(limit, "lt", None)) for limit in field.metadata):
        return float(f"{value.points / 100:.15g}")
    raise UnclearNumber(
        f"{'.'.join(path)} is not a percentage. Write it without the % sign. {field.description}"
    )


def _settings_error(error: ValidationError, file_name: str, above: tuple[str, ...] = ()) -> SettingsError:
    lines = []
    for fault in error.errors():
        path = [*above, *map(str, fault["loc"])]
        if fault["type"] == "extra_forbidden":
            nearest = nearest_name(path[-1], _fields_under(Settings, path[:-1]))
            problem = "is not a setting." + (f" Did you mean {nearest!r}?" if nearest else "")
        else:
            problem = fault["msg"].removeprefix("Value error, ").rstrip(".")
            given = fault["input"]
            problem += "." if isinstance(given, dict | list) else f" (it is {given!r})."
        lines.append(f"{file_name}: {'.'.join(path)}: {problem}")
    return SettingsError("\n".join(lines))


def _fields_under(annotation: Any, path: Sequence[str]) -> dict[str, FieldInfo]:
    """The keys that the table at `path` takes."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not path:
            return fields
        if path[0] in fields:
            return _fields_under(fields[path[0]].annotation, path[1:])
        # In a union, pydantic puts the name of the member into the path.
        return _fields_under(annotation, path[1:])
    inner = path[1:] if get_origin(annotation) in (dict, list, tuple) else path
    return {
        key: field for member in get_args(annotation) for key, field in _fields_under(member, inner).items()
    }
