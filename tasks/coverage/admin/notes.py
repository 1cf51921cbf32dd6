"""`admin_coverage.note`: each sentence of `[coverage_note]` in the catalogue whose column in remarks.sql is true."""

from string import Formatter

from ...common.wording.sentences import catalogue, figures_named

_GROUP = "coverage_note"


def note_expression() -> str:
    """SQL for the note of a row of `remarks`, whose columns also hold the figures."""
    notes = [f"if({code}, {_sentence(code, pair[0])}, null)" for code, pair in catalogue()[_GROUP].items()]
    return f"nullif(concat({', '.join(notes)}), '')"


def _sentence(code: str, template: str) -> str:
    figures = ", ".join(figures_named(template))
    return f"sentence('{_GROUP}.{code}'{f', struct_pack({figures})' if figures else ''})"


def says(note: str | None, code: str) -> bool:
    """Whether a published note holds the sentence of this code."""
    english, _ = catalogue()[_GROUP][code]
    return all(text in (note or "") for text, *_ in Formatter().parse(english))
