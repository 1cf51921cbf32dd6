"""What a cell may hold beside text and numbers, and how a message names a cell."""

from dataclasses import dataclass

from ...common.text import cell_text

# How R, SQL tools, spreadsheets and statistical yearbooks write that there is no value.
_NO_VALUE = {"na", "n/a", "n.a.", "n.a", "nan", "null", "none", "<na>", "nd", "n/d", "n.d.", "\\n"}
_NO_VALUE |= {".", "..", "...", "…", "-", "--", "–", "—"}
_NO_VALUE |= {"#n/a", "#div/0!", "#value!", "#valeur!", "#ref!", "#num!", "#nombre!", "#null!"}


@dataclass(frozen=True)
class Percent:
    """A workbook's number that is shown as a percentage. 85% has `points` 85."""

    points: float

    def __str__(self) -> str:
        return f"{self.points:.15g}%"


def means_no_value(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _NO_VALUE)


def quote(cell: object, most: int = 60) -> str:
    """A cell for a message."""
    text = cell_text(cell)
    return repr(text if len(text) <= most else f"{text[:most]}...")


def column_letters(position: int) -> str:
    """A spreadsheet's name for a column: 0 is A, and 26 is AA."""
    rest, letter = divmod(position, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)
