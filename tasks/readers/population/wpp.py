"""World Population Prospects, from each of its layouts to rows of one series and year, in persons."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....schemas.tables.population_inputs import WPP, WPP_LOCATIONS
from ...common.countries import country_code
from ...common.text import cell_text, fold
from ..contract import Batch, Reader, SourceFile
from ..table import Rows, matches, matching_headers, peek, read_whole
from .locations import with_countries
from .wpp_layouts import BY_SERIES, COUNTS, LOCATIONS, ONE_SERIES, PORTAL, SERIES_HEADERS, series_titled

UNKNOWN_REVISION = 0

_REVISION = re.compile(
    r"(?:wpp|world.population.prospects|rev\.)[\s_:-]*(?:the )?(20\d\d)(?!\d)", re.IGNORECASE
)
_FILE_TITLE = re.compile(r"File [\w/-]+: (.+)")
_UNITS = {"thousands": 1000, "persons": 1}
_FIRST_AGGREGATE_CODE = 900
# No country comes near these in a year, so a larger figure is not in the unit that was supposed.
_MOST_PERSONS = {"population": 2.5e9, "births": 5e7, "infant_deaths": 1e7, "surviving_infants": 5e7}


def has_series_columns(file: SourceFile) -> bool:
    """A plain table may have iso3, year and births too, but in persons. Only the UN's own headers tell."""
    return any(
        "variant" in header.columns or {"locid", "time"} & set(map(fold, header.titles))
        for header in matching_headers(file, BY_SERIES)
    )


def has_one_series(file: SourceFile) -> bool:
    return any(header.spread for header in matching_headers(file, ONE_SERIES))


def read_by_series(file: SourceFile) -> Iterator[Batch]:
    rows = _of_countries(file, read_whole(file, BY_SERIES))
    keys = rows.frame.drop(columns=[*SERIES_HEADERS, "iso3", "location_code", "variant"], errors="ignore")
    pieces = []
    for name in [name for name in SERIES_HEADERS if name in rows.frame]:
        series, _, sex = name.partition(" ")
        own = keys.assign(series=series, value=rows.frame[name], source_column=rows.headers.get(name))
        pieces.append(own.assign(sex=sex) if sex else own)
    yield _batch(file, rows, pd.concat(pieces), "thousands")


def read_one_series(file: SourceFile) -> Iterator[Batch]:
    title = next((match[1] for line in _title_lines(file) if (match := _FILE_TITLE.match(line))), "")
    series = file.options.get("series") or series_titled(title)
    if series not in SERIES_HEADERS:
        problem = (
            f"healthcov does not use its series ({title})" if title else "no title says which series it holds"
        )
        names = ", ".join(name for name in SERIES_HEADERS if " " not in name)
        raise file.refusal(problem, f"If it is one of these, say which with --set series=NAME: {names}")
    rows = _of_countries(file, read_whole(file, ONE_SERIES))
    frame = rows.frame.assign(series=series)
    if sex := re.search(r"\b(fe)?male\b", title, re.IGNORECASE):
        frame = frame.assign(sex=sex[0].lower())
    yield _batch(file, rows, frame, "thousands")


def read_portal(file: SourceFile) -> Iterator[Batch]:
    rows = _of_countries(file, read_whole(file, PORTAL).renamed({"source_year": "revision"}))
    series = {name: series_titled(name) for name in rows.frame["indicator"].unique()}
    for name in [name for name, own in series.items() if own is None]:
        file.note(f"Left out, as healthcov does not use it: {name!r}.")
    frame = rows.frame.assign(series=rows.frame["indicator"].map(series)).dropna(subset="series")
    yield _batch(file, rows, frame, "persons")


def read_locations(file: SourceFile) -> Iterator[Batch]:
    file.note("This list has no figures. WPP's other files load with or without it.")
    yield _of_countries(file, read_whole(file, LOCATIONS)).batch(WPP_LOCATIONS)


def _of_countries(file: SourceFile, rows: Rows) -> Rows:
    """Without the regions and other groups, which have no ISO code."""
    frame = rows.frame
    numbers = frame["location_code"] if "location_code" in frame else pd.Series(0, frame.index)
    is_group = (numbers >= _FIRST_AGGREGATE_CODE).fillna(False)
    if "iso3" in frame:
        # The portal makes up three letters for each group.
        is_own = frame["iso3"].isin(
            [code for code in frame["iso3"].dropna().unique() if country_code(code, file.settings)]
        )
        return with_countries(file, rows, frame["iso3"].mask(is_group & ~is_own), "iso3")
    return with_countries(file, rows, numbers.mask(is_group).astype("str"), "location_code")


def _batch(file: SourceFile, rows: Rows, frame: pd.DataFrame, usual_unit: str) -> Batch:
    unit = file.options.get("unit", usual_unit)
    if unit not in _UNITS:
        raise file.refusal(f"--set unit={unit} is not understood", "Use thousands or persons")
    frame = frame.dropna(subset="value").reset_index(drop=True)
    if frame.empty:
        remedy = "Only countries' estimates and the medium variant are read" + "".join(
            f". {note[:-1]}" for note in file.notes if note.startswith("Left out")
        )
        raise file.refusal("it has no figures to load", remedy)
    is_count = frame["series"].isin(COUNTS)
    if is_count.any():
        file.note(f"Counts were read as {unit}.")
    frame["value"] = frame["value"].mask(is_count, (frame["value"] * _UNITS[unit]).round(6))
    if "revision" not in frame or "revision" in file.options:
        frame["revision"] = _revision(file)
    checked = Rows(frame, rows.sheet, rows.headers)
    checked.fault(file, frame["time"].isna(), "time", "the year is empty", "Fill it in")
    is_negative = (frame["value"] < 0) & (frame["series"] != "growth")
    checked.fault(file, is_negative, "value", "the figure cannot be negative", "Correct it")
    frame = _by_calendar_year(file, frame.dropna(subset="time"))
    if (frame["value"] > frame["series"].map(_MOST_PERSONS)).any():
        remedy = "If the file counts persons, add --set unit=persons"
        raise file.refusal(f"read as {unit}, its counts are more than any country has", remedy)
    return rows.batch(WPP, frame)


def _by_calendar_year(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    """A period runs from one 1 July to another, so the years at its ends are shared with its neighbours."""
    times = frame["time"].unique()
    first, last = (
        frame["time"].map({time: int(time[part]) for time in times}).astype(int)
        for part in (slice(4), slice(-4, None))
    )
    frame = frame.assign(year=first, length=last - first).astype({"year": int, "length": int})
    periods = frame[frame["length"] > 0]
    if periods.empty:
        return frame
    file.note("Figures for periods of several years were spread over their calendar years.")
    key = [name for name in ("country", "revision", "series", "sex", "age_group", "year") if name in frame]
    periods = periods.drop_duplicates([*key, "value"])
    Rows(periods, None, {}).fault(
        file,
        periods.duplicated(key),
        "value",
        "another row has a different figure for this period",
        "Remove one",
    )
    years = periods.loc[np.repeat(periods.index, periods["length"] + 1)]
    years = years.assign(
        year=years["year"] + years.groupby(level=0).cumcount(),
        value=years["value"] / years["length"].where(years["series"].isin(COUNTS), 1),
        series=years["series"] + "_period",
    )
    years["value"] = years.groupby(key, dropna=False)["value"].transform("mean")
    return pd.concat([frame[frame["length"] == 0], years.drop_duplicates(key, keep="last")])


def _revision(file: SourceFile) -> int:
    if stated := file.options.get("revision"):
        if not re.fullmatch(r"(19|20)\d\d", stated):
            raise file.refusal(f"--set revision={stated} is not a year", "Write it as 2024")
        return int(stated)
    for text in (*_title_lines(file), peek(file).name, file.name):
        if match := _REVISION.search(text):
            file.note(f"It is the {match[1]} revision.")
            return int(match[1])
    file.note(
        "Neither its name nor a title tells the WPP revision, so any file that does takes precedence. "
        "Give it with --set revision=YEAR."
    )
    return UNKNOWN_REVISION


def _title_lines(file: SourceFile) -> list[str]:
    rows = ([cell_text(cell) for cell in row if cell is not None] for row in peek(file).head()[:20])
    return [", ".join(cells) for cells in rows if 0 < len(cells) < 6]


_OPTIONS = ("revision", "unit")
READERS = (
    Reader("wpp", BY_SERIES.description, has_series_columns, read_by_series, options=_OPTIONS),
    Reader("wpp", PORTAL.description, lambda file: matches(file, PORTAL), read_portal, options=_OPTIONS),
    Reader("wpp", ONE_SERIES.description, has_one_series, read_one_series, options=(*_OPTIONS, "series")),
    Reader("wpp", LOCATIONS.description, lambda file: matches(file, LOCATIONS), read_locations),
)
