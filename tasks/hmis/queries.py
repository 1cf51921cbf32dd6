"""What the queries on routine data need on their connection."""

from ...schemas.settings.section import Section
from ...schemas.sql import literal, literals, quoted
from ..areas.sums import MONTH_BITS_MACRO
from ..common.queries import Connection, query
from ..common.wording.sentences import SENTENCE_MACRO


def prepare(sql: Connection, settings: Section) -> None:
    """Gives a connection the macros, and each plain setting as `getvariable('name')`."""
    assignments = [
        f"set variable {quoted(name)} = {constant};"
        for name, value in settings
        if (constant := _constant(value))
    ]
    sql.execute("".join(assignments) + query(__file__, "macros") + SENTENCE_MACRO + MONTH_BITS_MACRO)


def _constant(value: object) -> str | None:
    if isinstance(value, list):
        return f"[{literals(value) if value else ''}]::varchar[]"
    if isinstance(value, float):
        return f"'{value!r}'::double"
    return literal(value) if value is None or isinstance(value, int | str) else None
