"""DHIS2's pivot tables, as CSV or Excel, with any dimension down the rows or across the columns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....schemas.errors import Fault
from ....schemas.settings import Settings
from ....schemas.tables.hmis_inputs import DHIS2_ITEMS
from ...areas.names import name_key
from ...common.indicators import looks_like_ratio
from ...common.text import cell_text, fold
from ..contract import Batch, SourceFile
from ..table import parse_cells, peek, read_grid
from .analytics import NO_UNIT, breakdown_of, without_totals
from .country import dhis2_country
from .definitions import Units, batch_of
from .grids import check_widths, numbered_rows
from .periods import parse_period
from .pivot_headers import (
    STEMS,
    Columns,
    columns_of,
    mapped_names,
    numbered_repeats,
    pivot_sheets,
    split_periods,
    split_units,
)
from .values import METRIC, ValueWriter, holds, is_remark, is_total, quoted_totals, recoded

CELLS_AT_A_TIME = 1_000_000


def is_pivot(file: SourceFile) -> bool:
    return bool(pivot_sheets(file))


def pivot_settings(settings: Settings) -> object:
    return [settings.dhis2.country, mapped_names(settings)]


def read_pivot(file: SourceFile) -> Iterator[Batch]:
    sheets = pivot_sheets(file)
    if "sheet" not in file.options and (others := [name for name in peek(file).sheets if name not in sheets]):
        file.note(f"Sheets that are hidden, or hold no pivot table, were not read: {', '.join(others)}.")
    for sheet in sheets:
        grid = read_grid(file, sheet)
        row, columns = next((r, found) for r, cells in numbered_rows(grid) if (found := columns_of(cells)))
        check_widths(file, row)
        yield from _Pivot(file, sheet, grid[grid.index > row], columns).batches()


class _Pivot:
    def __init__(self, file: SourceFile, sheet: str | None, body: pd.DataFrame, columns: Columns) -> None:
        self.file, self.sheet, self.columns = file, sheet, columns
        # A row with one cell has no value, and may be a footer.
        self.body = body[body.notna().sum(axis=1) > 1]
        self.values = {
            at: header for at, header in columns.values.items() if not (is_total(header) or is_remark(header))
        }
        if unread := [header for at, header in columns.values.items() if at not in self.values]:
            file.note(f"Columns of totals or remarks were left out: {', '.join(dict.fromkeys(unread))}.")

    @staticmethod
    def _text(body: pd.DataFrame, at: int) -> pd.Series:
        return body[at].map(cell_text).astype("str")

    def _best(self, dimension: str, *aspects: str) -> pd.Series:
        """In each row, the first of these aspects that is filled in."""
        best = pd.Series("", index=self.body.index, dtype="str")
        for aspect in aspects:
            if (at := self.columns.dimensions.get(dimension, {}).get(aspect)) is not None:
                best = best.where(best.ne(""), self._text(self.body, at))
        return best

    def batches(self) -> Iterator[Batch]:
        if not self.values:
            return
        levels = pd.DataFrame(
            {at: self._text(self.body, at) for at in self.columns.levels}, index=self.body.index
        )
        units = Units(
            dhis2_country(self.file, next((name for name in levels.to_numpy()[:, :1].ravel() if name), None))
        )
        across = self._across()
        down = self._down(units, levels).assign(country=units.country)
        writer = ValueWriter(self.file)
        positions = list(self.values)
        step = max(1, CELLS_AT_A_TIME // max(1, len(down)))
        for start in range(0, len(positions), step):
            frame = self._long(down, across.iloc[start : start + step], positions[start : start + step])
            yield from writer.dhis2(without_totals(self.file, frame), self.sheet, {"period": "period"})
        yield from units.batches(self.sheet)
        yield from self._items(units.country)

    def _down(self, units: Units, levels: pd.DataFrame) -> pd.DataFrame:
        dimensions = self.columns.dimensions
        keys = pd.DataFrame({name: self._best(name, "id", "name", "code") for name in dimensions})
        further = [name for name in dimensions if name not in STEMS]
        keys = keys.assign(
            source_row=keys.index, origin="analytics", **breakdown_of(self.file, keys[further])
        )
        if "period" in keys:
            named = recoded(
                self._best("period", "name"), lambda t: p.calendar if (p := parse_period(t)) else ""
            )
            keys["calendar"] = named.astype("str").replace("gregorian", "")
        is_sum = pd.Series(False, index=keys.index)
        labels = [keys[name] for name in dimensions.keys() & {"period", "area", "element"}]
        for texts in labels:
            is_sum |= holds(texts, is_total)
        if is_sum.any():
            self.file.note(f"Rows of totals were left out ({quoted_totals(*labels)}).")
        keys = keys[~is_sum]
        for name in dimensions.keys() & {"area", "element"}:
            remedy = "Fill it in, or remove the row"
            self.file.faults += [
                Fault(f"the {name} is empty", remedy, self.sheet, row)
                for row in keys.index[keys[name].eq("")]
            ]
        if "area" in keys:
            keys = keys.assign(area=self._places(units, levels.loc[keys.index]))
        return keys.drop(columns=further)

    def _places(self, units: Units, levels: pd.DataFrame) -> pd.Series:
        """Define the units, and return how each row names its own."""
        aspects = {aspect: self._best("area", aspect)[levels.index] for aspect in ("id", "name", "code")}
        paths = list(map(_path, levels.to_numpy().tolist(), aspects["name"]))
        places = pd.DataFrame(aspects | {"path": pd.Series(paths, index=levels.index, dtype=object)})
        distinct = places.drop_duplicates()
        for row, uid, name, code, path in distinct.itertuples(name=None):
            if path:
                units.add_by_path(row, path, uid, code)
            elif uid:
                units.add(row, name, uid, alias=code)
        references = units.link_paths()
        by_path = pd.Series([references.get(path, "") for path in paths], index=levels.index, dtype="str")
        named = by_path.where(by_path.ne(""), self._best("area", "name", "code"))
        return places["id"].where(places["id"].ne(""), named)

    def _across(self) -> pd.DataFrame:
        """What each column of values stands for, in the dimensions that the rows lack."""
        file, lacking = self.file, {"period", "area", "element"} - self.columns.dimensions.keys()
        rests = list(self.values.values())
        across = pd.DataFrame({"source_column": rests})
        if "period" in lacking:
            if pairs := split_periods(rests):
                across["period"], rests = [period for period, _ in pairs], [rest for _, rest in pairs]
            else:
                across["period"] = self._given("period", str(file.year or ""))
        if {"area", "element"} <= lacking and any(rests):
            across[["element", "area"]] = split_units(file, rests)
            if across["element"].ne("").all() and across["area"].ne("").all():
                elements = ", ".join(across["element"].unique())
                file.note(f"Each header was read as a data element ({elements}) and a unit.")
        elif lacking - {"period"}:
            across = across.assign(**dict.fromkeys(lacking - {"period"}, rests))
        elif any(rests) and not {fold(rest) for rest in rests} <= {"value", "valeur", "valor"}:
            across = across.assign(**breakdown_of(file, pd.DataFrame({"column": rests})))
        if "element" in across and across["element"].eq("").all():
            across["element"] = self._given("element", "")
        if "area" in across:
            self._settle_units(across)
        return across

    def _settle_units(self, across: pd.DataFrame) -> None:
        if across["area"].eq("").all():
            across["area"] = self.file.options.get("value.area", "")
            if "value.area" not in self.file.options:
                self.file.note(NO_UNIT)
            return
        others = across.reindex(columns=["period", "element"], fill_value="").itertuples(
            index=False, name=None
        )
        names = numbered_repeats(list(others), list(across["area"]))
        if repeats := sorted(set(names) - set(across["area"])):
            self.file.note(f"Units that share a name were kept apart: {', '.join(repeats)}.")
        across["area"] = names

    def _given(self, dimension: str, otherwise: str) -> str:
        """A dimension that was a filter of the table, and so is not in the file."""
        if given := self.file.options.get(f"value.{dimension}", otherwise):
            return given
        example = "2023" if dimension == "period" else "dtp3"
        problem = f"neither its rows nor its headers name the {dimension}"
        raise self.file.refusal(problem, f"Name it, as in --set value.{dimension}={example}", self.sheet)

    def _long(self, down: pd.DataFrame, across: pd.DataFrame, positions: list[int]) -> pd.DataFrame:
        columns = []
        for at, element in zip(positions, across.get("element", [""] * len(positions)), strict=True):
            cells = self.body.loc[down.index, at]
            kind = (
                "percent"
                if METRIC.fullmatch(element)
                else "number"
                if not element or looks_like_ratio(element)
                else "count"
            )
            parsed = parse_cells(self.file, cells, kind, column=self.values[at], sheet=self.sheet)
            columns.append(parsed.reindex(down.index).to_numpy("float64"))
        rows = down.astype({name: "category" for name in down if name != "source_row"})
        rows = rows.iloc[np.tile(np.arange(len(down)), len(across))].reset_index(drop=True)
        heads = (
            across.astype("category")
            .iloc[np.repeat(np.arange(len(across)), len(down))]
            .reset_index(drop=True)
        )
        if "breakdown" in rows and "breakdown" in heads:
            heads["breakdown"] = rows["breakdown"].astype("str") + ";" + heads["breakdown"].astype("str")
        return rows.assign(**{name: heads[name] for name in heads.columns}, value=np.concatenate(columns))

    def _items(self, country: str) -> Iterator[Batch]:
        for dimension in ("element", "option_combo"):
            named = pd.DataFrame(
                {"item_id": self._best(dimension, "id"), "name": self._best(dimension, "name")}
            )
            named = named[named["item_id"].ne("") & named["name"].ne("")].drop_duplicates("item_id")
            yield from batch_of(
                DHIS2_ITEMS,
                named.assign(country=country, source_row=named.index).to_dict("records"),
                self.sheet,
            )


def _path(levels: list[str], name: str) -> tuple[str, ...]:
    """The columns of levels usually end with the unit itself."""
    above = [level for level in levels if level]
    if not above or not name:
        return tuple(above)
    return (*(above[:-1] if name_key(above[-1]) == name_key(name) else above), name)
