"""Rows of `reference_estimates`, each with the revision that it belongs to, from whichever file."""

import re
from dataclasses import replace

import pandas as pd

from ....schemas.tables.evidence import REFERENCE_ESTIMATES
from ...common.periods import year_of
from ..contract import Batch, SourceFile
from ..table import Rows

KIND = "reference_coverage"
OPTION = "revision"
_REVISION = re.compile(r"(?<!\d)(20\d\d)[ _-]?r[eé]v|r[eé]vision[ _-]?(?:de )?(20\d\d)\b", re.IGNORECASE)
_OWN_CODES = {"menga": "mena"}


def revision_in(text: str) -> int | None:
    """From `2024 revision` or `wuenic2024rev`."""
    match = _REVISION.search(text)
    return int(match[1] or match[2]) if match else None


def revisions_in(texts: pd.Series) -> pd.Series:
    texts = texts.astype("str").fillna("")
    return texts.map({text: revision_in(text) for text in texts.unique()}).astype("Int64")


def reference_batch(file: SourceFile, rows: Rows, frame: pd.DataFrame) -> Batch:
    """`frame` has `indicator`, `source` and `estimate` as a share, and may have `revision`."""
    frame = frame.dropna(subset="estimate").astype({"indicator": "str", "source": "str"})
    if too_high := int((frame["estimate"] > 1).sum()):
        file.note(f"{too_high:,} official or WUENIC estimates are over 100%, and are published as 100%.")
    frame = frame.assign(indicator=frame["indicator"].replace(_OWN_CODES), revision=_revisions(file, frame))
    return replace(rows, frame=frame).batch(REFERENCE_ESTIMATES)


def _revisions(file: SourceFile, frame: pd.DataFrame) -> pd.Series:
    """A revision is named for the last year that it covers."""
    stated = frame.reindex(columns=["revision"])["revision"].astype("Int64")
    given = file.options.get(OPTION, "")
    if year := year_of(given):
        stated = pd.Series(year, frame.index, dtype="Int64")
    elif given:
        raise file.refusal(
            f"--set {OPTION}={given} is not a year", "Give the last year that it covers, as 2024"
        )
    last_year = frame.groupby("source")["year"].transform("max")
    assumed = last_year.clip(lower=revision_in(file.name) or 0)
    for source, revision in dict(
        zip(frame["source"][stated.isna()], assumed[stated.isna()], strict=True)
    ).items():
        file.note(
            f"The {source} estimates are taken for the {revision} revision. "
            f"If they are of another, add --set {OPTION}=YEAR."
        )
    return stated.fillna(assumed)
