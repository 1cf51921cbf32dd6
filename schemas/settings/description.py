"""The settings as text, made from their model: the commented file of a new project, and the manual's page."""

import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from . import CountrySettings, MethodSettings, Settings

OPENING = """\
# Settings of this healthcov project. None is needed: a refresh publishes whatever the inputs allow.
# Each line shows a default. To change one, remove the # before it and before its [section].
# A method's section can be set for one country, as in [countries.KEN.hmis].
"""


@dataclass(frozen=True)
class Setting:
    """`default` is as TOML writes it, and None where there is none."""

    key: str
    default: str | None
    description: str


@dataclass(frozen=True)
class SectionDescription:
    name: str
    description: str
    settings: list[Setting]


def describe_sections(model: type[BaseModel] = Settings, name: str = "") -> Iterator[SectionDescription]:
    """Every table of healthcov.toml. NAME stands for a name of the user's choice."""
    own, inner = [], []
    for field_name, field in model.model_fields.items():
        key = field.alias or field_name
        if model is CountrySettings and field_name in MethodSettings.model_fields:
            continue
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if nested := _nested_model(field.annotation):
            suffix = ".KEN" if nested[0] is CountrySettings else ".NAME" * nested[1]
            inner.append((nested[0], f"{name}.{key}{suffix}".lstrip(".")))
        if not nested or (nested[1] and field.description):
            shown = None if default is None or (nested and default) else _as_toml(to_jsonable_python(default))
            own.append(Setting(key, shown, field.description or ""))
    if name:
        yield SectionDescription(name, " ".join((model.__doc__ or "").split()), own)
    for nested_model, nested_name in inner:
        yield from describe_sections(nested_model, nested_name)


def commented_settings() -> str:
    lines = [OPENING]
    for section in describe_sections():
        lines += ["", *_comment(section.description), f"# [{section.name}]"]
        for setting in section.settings:
            lines += [*_comment(setting.description), f"# {setting.key} = {setting.default or '...'}"]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent="## ", subsequent_indent="## ")


def _nested_model(annotation: Any, depth: int = 0) -> tuple[type[BaseModel], int] | None:
    """The model of a table within a table, and under how many names of the user's it lies."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, depth
    if get_origin(annotation) in (list, tuple):
        return None
    below = depth + (get_origin(annotation) is dict)
    return next(filter(None, (_nested_model(member, below) for member in get_args(annotation))), None)


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = [f"{_toml_key(key)} = {_as_toml(inner)}" for key, inner in value.items() if inner is not None]
        return "{ " + ", ".join(pairs) + " }" if pairs else "{}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
