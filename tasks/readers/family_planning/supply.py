"""Where the users of each group of methods get it, and how well that is known."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.family_planning import FP_SUPPLY_SDS, FP_SUPPLY_SHARES, SECTORS
from ...common.contraceptives import METHOD_GROUPS
from ..contract import Batch, SourceFile
from ..table import PARENT_FIELD, Field, Layout, Rows, plain_reader, read_whole
from .fields import AREA, COUNTRY

_SECTOR_HEADERS = {
    "public": ("Public Medical Sector", "public sector", "secteur public"),
    "ngo": ("Private_NGO", "ONG"),
    "private_clinic": ("Private Hospital/ Clinic Delivery", "Private_HospClin", "clinique privée"),
    "pharmacy": ("Private_Pharm", "pharmacie"),
    "shop": ("Shop/ Church/ Friend", "boutique"),
    "other": ("autre",),
}
SECTOR_FIELDS = tuple(
    Field(name, "share", headers, blank=True, description=f"Share of {headers[0]}.", example=example)
    for (name, headers), example in zip(
        _SECTOR_HEADERS.items(), ("0.7", "0.05", "0.1", "0.1", "0.05", "0"), strict=True
    )
)

_KEY = (
    COUNTRY,
    AREA,
    PARENT_FIELD,
    Field(
        "year",
        "number",
        ("average_year",),
        required=False,
        description="Every year if empty.",
        example="2024",
    ),
    Field(
        "method_group",
        aliases=("method_overview", "method", "méthode"),
        choices=METHOD_GROUPS,
        description=f"One of {', '.join(METHOD_GROUPS)}.",
        example="injectable",
    ),
)

SHARES = Layout("fp_supply_shares", "One row per area, year and group of methods.", (*_KEY, *SECTOR_FIELDS))
SDS = Layout(
    "fp_supply_shares",
    "The uncertainty of supply shares, by area, year and group of methods.",
    (
        *_KEY,
        Field("sd_logit_public", "number", ("sd_logit_pub",), blank=True, description="SD of logit(public)."),
        Field(
            "sd_logit_private",
            "number",
            ("sd_logit_priv_ratio",),
            blank=True,
            description="SD of the logit of the private medical part of the rest.",
        ),
    ),
)

# Published shares are rounded, and leave out women who did not know their source.
_SUM_TOLERANCE = 0.05


def _read_shares(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, SHARES)
    frame, sectors = _with_periods(file, rows), list(SECTORS)
    key = [name for name in FP_SUPPLY_SHARES.key_names if name in frame]
    # ss2emu's table spreads some records over six rows, a sector in each.
    records = frame.groupby(key)[sectors]
    frame[sectors] = frame[sectors].fillna(records.transform("first"))
    total = frame[sectors].sum(axis=1)
    if (total == 0).any():
        file.note(f"{(total == 0).sum()} rows give no share to any sector, and were left out.")
    is_wrong = (total > 0) & ((total - 1).abs() > _SUM_TOLERANCE) & (frame[sectors].max(axis=1) <= 1)
    rows.fault(file, is_wrong, "public", "the six shares do not add up to 1", "Correct them")
    yield rows.batch(FP_SUPPLY_SHARES, frame[total != 0].fillna(dict.fromkeys(sectors, 0)))


def _read_sds(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, SDS)
    yield rows.batch(FP_SUPPLY_SDS, _with_periods(file, rows))


def _with_periods(file: SourceFile, rows: Rows) -> pd.DataFrame:
    years = rows.frame.reindex(columns=["year"])["year"].astype(float)
    rows.fault(file, (years < 1900) | (years >= 2200), "year", "this is not a year", "Write it as 2024")
    return rows.frame.assign(period=(years // 1).astype("Int64").astype("str").fillna("all"))


READERS = (plain_reader(SHARES, read=_read_shares), plain_reader(SDS, read=_read_sds))
