"""Lines of TOML and pieces of SQL. A file's labels and values stay text in both."""

import json
import re
from collections.abc import Iterable

from ....schemas.sql import literal, quoted


def setting(key: str, value: object, remark: str = "") -> str:
    name = key if re.fullmatch("[A-Za-z0-9_-]+", key) else _value(key)
    return f"{name} = {_value(value)}" + (f"  {comment(remark)}" if remark else "")


def comment(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def table(name: str, lines: Iterable[str]) -> list[str]:
    return ["", f"[{name}]", *lines]


def commented_out(lines: Iterable[str]) -> list[str]:
    return [comment(line) if line and not line.startswith("#") else line for line in lines]


def column(name: str) -> str:
    return name if re.fullmatch("[a-z_][a-z0-9_]*", name) and name not in _RESERVED else quoted(name)


def is_one_of(name: str, codes: Iterable[str], is_text: bool) -> str:
    values = [literal(code) if is_text else code for code in dict.fromkeys(codes)]
    return f"{column(name)} = {values[0]}" if len(values) == 1 else f"{column(name)} in ({', '.join(values)})"


def any_of(conditions: Iterable[str]) -> str:
    parts = list(conditions)
    return " or ".join(f"({part})" if " and " in part and len(parts) > 1 else part for part in parts)


_RESERVED = frozenset(
    {"all", "case", "check", "column", "default", "end", "group", "order", "primary", "table"}
)


def _value(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
