"""Properties of the table reader, over generated tables and ways of saving them."""

import contextlib
import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from healthcov.schemas.errors import InputError
from healthcov.tasks.readers.population.programme import PROGRAMME_LAYOUT
from healthcov.tasks.readers.table import read_whole

COLUMNS = ["country", "area", "year", "vaccine", "target", "doses"]
FRENCH = ["Pays", "Zone", "Année", "Vaccin", "Cible", "Doses"]
SPELLINGS = {
    "NAM": ["NAM", "NA", "Namibie"],
    "CIV": ["civ", "Côte d'Ivoire"],
    "dtp3": ["Penta 3", "DTPCV3"],
    "bcg": ["BCG"],
}

areas = st.sampled_from(["", "Thiès", "Murang'a", "North, upper", 'The "Bay"', "A;B", "=1+1", "007"])
figures = st.one_of(st.none(), st.integers(0, 30_000_000), st.integers(0, 10**8).map(lambda n: n / 1000))
rows = st.tuples(
    st.sampled_from(["NAM", "CIV"]),
    areas,
    st.integers(1990, 2030),
    st.sampled_from(["dtp3", "bcg"]),
    figures,
    figures,
)
styles = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "separator": st.sampled_from(",;\t|"),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "marks": st.sampled_from([(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\xa0")]),
        "header": st.sampled_from([COLUMNS, FRENCH, [name.upper() + " " for name in COLUMNS]]),
        "order": st.permutations(range(6)),
        "titles": st.lists(
            st.sampled_from([[], ["Ministère de la santé"], ["Doses, by year", ""]]), max_size=3
        ),
        "footer": st.sampled_from([[], [[], ["Source: ministry"]], [["Exported: 2026-1-3 12:31 UTC"]]]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "has_gaps": st.booleans(),
        "spelling": st.integers(0, 5),
    }
)


def written(table, style):
    """The file's bytes, and the number of each row in it."""
    point, group = style["marks"]

    def cell(value, column):
        if column >= 4 and value is not None:
            return f"{value:,}".translate({ord("."): point, ord(","): group})
        spellings = SPELLINGS.get(value, [value])
        return spellings[style["spelling"] % len(spellings)]

    lines, numbers = [*style["titles"], [style["header"][at] for at in style["order"]]], []
    for row in table:
        lines += [[]] * style["has_gaps"] + [[cell(row[at], at) for at in style["order"]]]
        numbers.append(len(lines))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=style["separator"], lineterminator=style["line_end"], quoting=style["quoting"]
    )
    writer.writerows(lines + style["footer"])
    return text.getvalue().encode(style["encoding"]), numbers


def read(file):
    frame = read_whole(file, PROGRAMME_LAYOUT).frame.reindex(columns=[*COLUMNS, "source_row"]).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


@settings(max_examples=120)
@given(st.lists(rows, min_size=1, max_size=6), styles)
def test_a_table_comes_back_however_it_is_saved(saved, table, style):
    """Or else its numbers are ambiguous, and the option that the refusal names brings it back."""
    content, numbers = written(table, style)
    expected = [(*row, number) for row, number in zip(table, numbers, strict=True)]
    file = saved(content)
    found = read(file)
    if file.faults:
        assert all("ambiguous" in fault.problem and "decimal=" in fault.remedy for fault in file.faults)
        found = read(saved(content, options={"decimal": style["marks"][0]}))
    assert found == expected


@settings(max_examples=25)
@given(st.lists(rows, min_size=1, max_size=6))
def test_a_workbook_gives_what_was_typed(saved, table):
    def write(book, sheet):
        for number, row in enumerate([COLUMNS, *table]):
            for column, value in enumerate(row):
                (sheet.write_string if isinstance(value, str) else sheet.write)(number + 2, column + 1, value)

    assert read(saved({"Data": write})) == [(*row, number) for number, row in enumerate(table, 4)]


@settings(max_examples=120)
@given(st.lists(rows, max_size=4), styles, st.integers(0, 400), st.integers(0, 400), st.binary(max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(saved, table, style, start, length, junk):
    content, _ = written(table, style)
    start %= len(content)
    with contextlib.suppress(InputError):
        assert len(read(saved(content[:start] + junk + content[start + length :]))) <= len(table) + 1
