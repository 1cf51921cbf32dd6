import csv
import io

import openpyxl
import pytest

from healthcov.tasks.readers.registry import all_readers
from healthcov.tasks.readers.table import PlainReader
from healthcov.tasks.readers.templates import header_line, write_template

LAYOUTS = {
    reader.kind: reader.layout for reader in reversed(all_readers()) if isinstance(reader, PlainReader)
}


def test_every_plain_layout_has_a_template():
    plain = {
        "areas",
        "programme",
        "census",
        "births",
        "rates",
        "hmis",
        "cells",
        "csection",
        "fp_services",
        "emu",
    }
    assert plain <= set(LAYOUTS)


@pytest.mark.parametrize("kind", LAYOUTS)
def test_a_filled_template_is_recognised_as_its_kind(saved, tmp_path, kind):
    layout = LAYOUTS[kind]
    examples = [field.example or None for field in layout.fields]
    text = io.StringIO()
    csv.writer(text).writerows([header_line(layout).split(","), examples])
    write_template(layout, tmp_path / "filled.xlsx")
    book = openpyxl.load_workbook(tmp_path / "filled.xlsx")
    book["Data"].append(examples)
    book.save(tmp_path / "filled.xlsx")
    for file in (saved(text.getvalue()), saved(tmp_path / "filled.xlsx")):
        readers = [reader for reader in all_readers() if reader.recognises(file)]
        assert {reader.kind for reader in readers} == {kind}
        assert sum(len(batch.frame) for batch in readers[0].read(file)) > 0
        assert file.faults == []


def test_the_command_prints_the_header_and_overwrites_nothing(healthcov, tmp_path):
    assert (
        healthcov("template", "births").stdout
        == "country,area,parent,year,births,source,base_year,completeness\n"
    )
    (tmp_path / "mine.csv").write_text("filled in")
    assert healthcov("template", "births", "-o", tmp_path / "mine.csv").returncode == 1
    assert (tmp_path / "mine.csv").read_text() == "filled in"
    wrong = healthcov("template", "birth")
    assert (wrong.returncode, "Did you mean 'births'?" in wrong.stderr) == (2, True)
