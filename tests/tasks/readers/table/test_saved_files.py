"""Each way of saving a table gives the clean table's rows, or a refusal that names the cause."""

import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings.loading import settings_from
from healthcov.tasks.readers.table import delimited, peek, read_records

HEADER = "country,area,year,vaccine,target,doses\n"
CLEAN = HEADER + "NAM,Karas,2019,bcg,1200,1100\nNAM,Karas,2020,bcg,1300,1250\n"
COLUMNS = ("country", "area", "year", "vaccine", "target", "doses")
ROWS = [("NAM", "Karas", 2019, "bcg", 1200, 1100), ("NAM", "Karas", 2020, "bcg", 1300, 1250)]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def merged_cells(book, sheet):
    for column, (title, value) in enumerate([("Country", "NA"), ("Area", "Karas"), ("Vaccine", "BCG")]):
        sheet.merge_range(1, column, 2, column, title)
        sheet.merge_range(3, column, 4, column, value)
    sheet.merge_range(0, 0, 0, 5, "Immunisation by year")
    sheet.merge_range(1, 3, 2, 3, "Year")
    sheet.merge_range(1, 4, 1, 5, "Children")
    sheet.write_row(2, 4, ["Target", "Doses"])
    sheet.write_row(3, 3, [dt.date(2019, 1, 1), 1200, 1100])
    sheet.write_row(4, 3, [dt.date(2020, 1, 1), "1 300", 1250])


SAME = {
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"readme.txt": "Notes", "data/a.csv": CLEAN, "__MACOSX/data/._a.csv": "x"}),
    "French": "sep=;\nPays;District;Année;Antigène;Cible;Doses administrées\n"
    "Namibie;Karas;2019;BCG;1 200;1 100\nNamibie;Karas;2020;BCG;1 300;1 250,0\n".encode("cp1252"),
    "title, notes and totals": "Doses by year, 2019 to 2020\n\n" + CLEAN + "NAM,Total Karas,,,2500,2350\n"
    ",,,,,\nTOTAL,,,,2500,2350\n\nSource: ministry, 2021\n* provisional",
    "repeated header": CLEAN.replace("1100\n", "1100\n" + HEADER),
    "row of units": CLEAN.replace("doses\n", "doses\n,,,,persons,doses given\n"),
    "thousands": HEADER.replace("target", "Target (thousands)")
    + "NAM,Karas,2019,bcg,1.2,1100\nNAM,Karas,2020,bcg,1.3,1250",
    "typed without the last cells": CLEAN.replace("doses\n", "doses,coverage,source\n"),
    "years across, with a column of measures": "country,area,vaccine,item,2019,2020,Total\n"
    "NAM,Karas,bcg,Target,1200,1300,2500\nNAM,Karas,bcg,Doses,1100,1250,2350\n",
    "years over measures": "country,area,vaccine,2019,,2020,\n,,,target,doses,target,doses\n"
    "NAM,Karas,bcg,1200,1100,1300,1250\n",
    "measures joined to years": "country,area,vaccine,target_2019,target_2020,doses2019,doses 2020\n"
    "NAM,Karas,bcg,1200,1300,1100,1250\n",
    "vaccines across": "country,area,year,BCG target,BCG doses\n"
    "NAM,Karas,2019,1200,1100\nNAM,Karas,2020,1300,1250\n",
    "merged cells": {"Read me": [["From the ministry"]], "Data": merged_cells},
    "a sheet for each year": {
        str(row[2]): [["country", "area", "vaccine", "target", "doses"], row[:2] + row[3:]] for row in ROWS
    },
    "a sheet for each measure": {
        "Targets": [["country", "area", "vaccine", 2019, 2020], ["NAM", "Karas", "bcg", 1200, 1300]],
        "Doses": [["country", "area", "vaccine", 2019, 2020], ["NAM", "Karas", "bcg", 1100, 1250]],
    },
}  # fmt: skip


def merged_rows(loaded):
    frame = pd.DataFrame(loaded.rows(*COLUMNS), columns=COLUMNS)
    return list(frame.groupby(list(COLUMNS[:4]), as_index=False).first().itertuples(index=False, name=None))


@pytest.mark.parametrize("form", SAME)
def test_gives_the_clean_rows(load, form):
    assert merged_rows(load(SAME[form])) == ROWS


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            HEADER + 'NAM,Karas,2019,bcg,"1,200","1,100"\nNAM,Karas,2020,bcg,"1,300",1250\n',
            {"decimal": "point"},
        ),
        (HEADER + "NAM,Karas,2019,bcg,1.200,1.100\nNAM,Karas,2020,bcg,1.300,1250\n", {"decimal": ","}),
        (CLEAN.replace("doses", "given"), {"column.doses": "Given"}),
        (CLEAN.replace("vaccine,", "").replace("bcg,", ""), {"value.vaccine": "BCG"}),
        (CLEAN.replace("NAM,Karas,2020", ",,2020"), {"fill_down": "country,area"}),
        ("\n" * 70 + CLEAN, {"header_row": "71"}),
        (CLEAN + "\ncountry,area,year,vaccine,doses,target\nNAM,Karas,2021,bcg,1,2\n", {"last_row": "4"}),
        (CLEAN.replace("doses\n", "doses,doses\n").replace("0\n", "0,7\n"), {"column.doses": "F"}),
    ],
)
def test_refusal_names_the_option_that_settles_it(load, refusal, content, options):
    (key,) = options
    assert f"{key}=" in refusal(content, kind="programme")
    assert load(content, kind="programme", options=options).rows(*COLUMNS) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (CLEAN[:-10], "row 3: the file is truncated"),
        (CLEAN + "NA", "row 4: the file is truncated"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "truncated"),
        (zipped({"a.csv": CLEAN})[:-30], "truncated"),
        (zipped({"a.pdf": "x"}), "no data file"),
        (CLEAN.encode() + b"\0" * 9, "zero bytes"),
        (CLEAN.replace("1100", '"1100'), "row 2: a quotation mark"),
        (CLEAN.replace("1200,", ""), "row 2: the row has 5 cells where the header has 6"),
        (CLEAN.replace("1100", "1100,5"), "row 2: the row has 7 cells where the header has 6"),
        (
            CLEAN.replace("1200", '"1,234,567"').replace("1300", '"12,34"'),
            "row 3, column 'target': '12,34' is not a number where",
        ),
        (CLEAN.replace("1200", "85%"), "row 2, column 'target': 85% is a percentage"),
        (CLEAN.replace("Karas", "Карас").encode("cp1251"), "--set encoding="),
        ("country,vaccine,2019,2020\nNAM,bcg,1,2\n", "--set cells="),
        (b"%PDF-1.7", "not a table"),
    ],
)
def test_refuses(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content, kind="programme")


def test_all_faults_come_at_once_with_the_users_rows_and_headers(refusal):
    message = refusal(
        'Title\nPays,Année,vaccine,Cible,doses,note\nKenia,2019,bcg,1,1,"two\nlines"\n\nKEN,20x9,bcg,many,1,\n'
    )
    assert "row 3, column 'Pays': 'Kenia' is not a known country. Did you mean Kenya (KEN)?" in message
    assert "row 5, column 'Année'" in message
    assert "row 5, column 'Cible': 'many' is not a number" in message


@pytest.mark.parametrize(
    ("limits", "content"),
    [
        ({"file_mb": 0.00001}, CLEAN),
        ({"unpacked_mb": 0.01}, gzip.compress(CLEAN.encode() * 200, mtime=0)),
        ({"unpacked_mb": 0.01}, zipped({"a.csv": CLEAN * 200})),
        (
            {"unpacked_mb": 10},
            {"Data": lambda book, sheet: (sheet.write(0, 0, 1), sheet.write(5_000, 100, 1))},
        ),
        ({"columns": 5}, CLEAN),
    ],
)
def test_limits(refusal, limits, content):
    assert f"raise {next(iter(limits))}" in refusal(content, settings=settings_from({"limits": limits}))


def test_a_workbooks_percentages_are_read_as_shown(load):
    def write(book, sheet):
        sheet.write_row(0, 0, [*COLUMNS, "coverage"])
        sheet.write_row(1, 0, ["KEN", None, 2020, "bcg", "m", "u"])
        sheet.write_number(1, 6, 0.853, book.add_format({"num_format": "0.0%"}))

    loaded = load({"Data": write})
    assert loaded.rows("target", "target_mark", "doses_mark", "coverage_pct") == [(None, "m", "u", 85.3)]


def test_a_formula_without_its_result_is_not_taken_for_empty(refusal):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(COLUMNS)
    book.active.append([*ROWS[0][:5], "=E2*0.9"])
    book.save(stream)
    assert "row 2, column 'doses': the cell has a formula" in refusal(stream.getvalue())


def test_blocks_keep_row_numbers_and_share_evidence(load, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 4_000)
    monkeypatch.setattr(delimited, "BLOCK_ROWS", 100)
    lines = ["A heading" if n % 50 == 0 else f'KEN,Ward {n},2020,bcg,"1,200",{n}' for n in range(2, 900)]
    loaded = load(HEADER + "\n".join(lines) + '\nKEN,Last,2020,bcg,"1,200,000",900\n')
    numbers = [n for n in range(2, 900) if n % 50]
    assert loaded.rows("source_row", "doses", "target") == [
        *((n, n, 1200) for n in numbers),
        (900, 900, 1.2e6),
    ]


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_labelled_files(saved, load, tmp_path, write):
    frame = pd.DataFrame(ROWS * 200, columns=COLUMNS).assign(vaccine=1).rename(columns={"doses": "DOSES"})
    path = tmp_path / "given"
    write(frame, str(path), column_labels={"DOSES": "Given"}, variable_value_labels={"vaccine": {1: "BCG"}})
    file = saved(path)
    assert (peek(file).variable_labels["doses"], peek(file).value_labels) == (
        "Given",
        {"vaccine": {1: "BCG"}},
    )
    records = read_records(file, ["doses", "vaccine", "absent"])
    assert records.iloc[1].to_dict() == {"vaccine": 1, "doses": 1250, "source_row": 2}
    assert load(path).rows(*COLUMNS)[:2] == ROWS
    with pytest.raises(InputError, match="truncated"):
        read_records(saved(path.read_bytes()[:-2000]), ["doses"])


def test_records_in_text_are_typed_by_column(saved):
    file = saved("Survey of facilities\nID;Weight;Region;Open\n#1;1,5;NA;1\n#2;2;North;\nSource: ministry\n")
    records = read_records(file, None).fillna(-1)
    assert records.to_numpy().tolist() == [["#1", 1.5, "NA", 1, 3], ["#2", 2, "North", -1, 4]]


def test_the_note_on_totals_quotes_the_cells_that_say_so(load):
    loaded = load(
        "country,area,year,population\nMalawi,North,2020,10\nMalawi,North,Total,10\nMalawi,Ensemble,2020,10\n"
    )
    assert "Left out as a total ('Ensemble', 'Total'): rows 3, 4." in loaded.notes
