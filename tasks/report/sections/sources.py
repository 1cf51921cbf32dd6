"""The files behind the release, and the methods with their publications."""

from ..blocks import Block, Item, Items, Listing, Marked
from ..country import Edition

MOST_SOURCES = 60
# A method is described where the release has such rows.
METHODS = {
    "targets": "target_population where is_guides_choice",
    "routine": "service_counts",
    "estimates": "coverage_estimates",
    "surveys": "survey_estimates",
    "effective": "effective_coverage",
    "csection": "csection_coverage",
    "planning": "family_planning",
}


def sources_and_methods(edition: Edition) -> list[Block]:
    words = edition.words
    rows = edition.reader.query(
        "select source_id, file_name, kind, row_count, ingested_at\n"
        "from sources\norder by kind, file_name, source_id"
    )
    cells = [
        (
            Marked(row.file_name or "", "file"),
            words.label("kind", row.kind or ""),
            words.number(row.row_count),
            f"{row.ingested_at:%Y-%m-%d}" if row.ingested_at else "",
            Marked(row.source_id, "code"),
        )
        for row in rows[:MOST_SOURCES]
    ]
    headers = [
        words(f"column.{name}") for name in ("file_name", "kind", "row_count", "ingested_at", "source_id")
    ]
    note = words.counted("sources.more", len(rows) - MOST_SOURCES) if len(rows) > MOST_SOURCES else ""
    (is_used,) = edition.reader.query(
        "select " + ", ".join(f"exists (from {made}) as {name}" for name, made in METHODS.items())
    )
    used = [name for name in METHODS if getattr(is_used, name)]
    methods = [Item(words(f"about.{name}"), "", words(f"about.{name}_text")) for name in used]
    return [
        Listing(words("sources.files"), headers, "ttnnn", cells, rows.sql, note),
        Items(words("sources.methods"), methods, note=words("sources.explain")),
    ]
