"""Write the two pages that are made from the declarations: uv run python docs/generate.py"""

from pathlib import Path

from healthcov.schemas.declaration import Column, Table
from healthcov.schemas.settings.description import describe_sections
from healthcov.schemas.sql import stored_columns
from healthcov.schemas.tables import VIEWS, tables_in

MADE = "<!-- Made by docs/generate.py from schemas/. Edit those, not this page. -->"

DICTIONARY_OPENING = """\
The tables of a release. Key columns are in bold. Counts are persons. Shares are from 0 to 1, unless a name ends in
`_pct`. Mortality and birth rates are per 1,000. Intervals are 95%. A total over a dimension is `all`, never null, and a
null figure is missing, never zero. Where methods compete all are published, and `is_preferred` marks one row per key.
Every level of area is in the same table, so filter on `area_level` before summing."""

SETTINGS_OPENING = """\
Settings are in the project's `healthcov.toml`, and none is needed. An unknown key is an error that names the nearest
known one. `NAME` stands for a name of your choice; a survey's is its country and year, such as `KEN-2022`. Conditions
are SQL expressions over one file's columns, with no subquery and no access to files.

The sections of the methods and `gate` can be set for one country:

```toml
[gate]
target_change_pct = 10

[countries.KEN.gate]
target_change_pct = 5
```"""


def cell(text: str) -> str:
    return text.replace("|", "\\|").replace("<", "&lt;")


def column_line(table: Table, column: Column) -> str:
    name = f"**{column.name}**" if column in table.key else column.name
    unlisted = [value for value in column.allowed if value not in column.description]
    values = f" One of {', '.join(column.allowed)}." if unlisted else ""
    return f"| {name} | {column.type} | {cell(column.description)}{values} |"


def data_dictionary() -> str:
    tables = tables_in("published")
    lines = [MADE, "# Data dictionary", "", DICTIONARY_OPENING, ""]
    lines += [", ".join(f"[{table.name}](#{table.name})" for table in tables), ""]
    lines += [f"- View `{view.name}`: {view.description}" for view in VIEWS]
    for table in tables:
        lines += [
            "",
            f"## {table.name}",
            "",
            table.description,
            "",
            "| column | type | meaning |",
            "| --- | --- | --- |",
        ]
        lines += [column_line(table, column) for column in stored_columns(table)]
        if table.rules:
            lines += [
                "",
                "Rules of the [self-check](self-check.md):",
                "",
                *(f"- {rule}" for rule in table.rules),
            ]
    return "\n".join(lines) + "\n"


def settings_page() -> str:
    lines = [MADE, "# Settings", "", SETTINGS_OPENING]
    for section in describe_sections():
        lines += ["", f"## [{section.name}]", "", section.description]
        lines += ["", "| key | default | meaning |", "| --- | --- | --- |"] if section.settings else []
        for setting in section.settings:
            default = "`" + setting.default.replace("|", "\\|") + "`" if setting.default else "none"
            lines.append(f"| `{setting.key}` | {default} | {cell(setting.description)} |")
    return "\n".join(lines) + "\n"


PAGES = {"data-dictionary.md": data_dictionary, "settings.md": settings_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        Path(__file__).with_name(file_name).write_text(page(), encoding="utf-8", newline="\n")
