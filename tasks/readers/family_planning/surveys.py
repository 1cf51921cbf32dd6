"""Track20's database of survey results, as fpet2 takes it."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.family_planning import FP_SURVEYS
from ...common.text import fold
from ..contract import Batch, SourceFile
from ..table import Field, Layout, plain_reader, read_whole
from .fields import AGE_RANGE, AREA, COUNTRY, MARITAL_GROUP, age_ranges


def _share(name: str, header: str, description: str) -> Field:
    return Field(name, "share", (header,), required=False, description=description)


SURVEYS = Layout(
    "fp_surveys",
    "One row per survey and marital group, as in Track20's database.",
    (
        COUNTRY,
        AREA,
        Field("start_date", "number", description="Start of fieldwork, as a decimal year.", example="2022.1"),
        Field("end_date", "number", description="End of fieldwork.", example="2022.6"),
        MARITAL_GROUP,
        AGE_RANGE,
        Field(
            "source",
            aliases=("data_series_type",),
            choices={
                "dhs": ("EDS",),
                "mics": (),
                "pma": ("PMA2020",),
                "national": ("national survey", "enquête nationale"),
                "other": ("autre",),
            },
            description="DHS, MICS, PMA, National survey or Other.",
            example="DHS",
        ),
        _share("modern", "contraceptive_use_modern", "Share using a modern method.").but(
            required=True, blank=True, example="0.57"
        ),
        _share("traditional", "contraceptive_use_traditional", "Share using a traditional method."),
        _share("any_method", "contraceptive_use_any", "Share using any method."),
        _share("unmet_need_any", "unmet_need", "Share with unmet need for any method."),
        Field("unmet_need_modern", "share", required=False, description="That plus traditional use."),
        *(
            Field(f"se_{name}", "share", required=False, description="Standard error of that share.")
            for name in ("modern", "traditional", "unmet_need")
        ),
        Field("group_type_relative_to_baseline", required=False, description="MW or UW if as usual."),
        Field("age_group_bias", "raw", required=False, description="None, +, - or ?."),
        Field("modern_method_bias", "raw", required=False, description="None, + or -."),
        Field("has_geographical_region_bias", "boolean", required=False, description="Y or N."),
        Field("has_non_pregnant_and_other_positive_biases", "boolean", required=False, description="Y or N."),
        Field("possible_outlier", "boolean", required=False, description="1 or 0; by rule if empty."),
        Field("possible_outlier_userinput", "boolean", required=False, description="Overrides that."),
        Field("record_id", required=False, description="Tells apart two surveys of the same dates."),
    ),
)

_BASELINES = {"married": "mw", "unmarried": "uw"}
# Published shares are rounded.
_ROUNDING = 0.02


def _read(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, SURVEYS)
    frame = rows.frame.reindex(columns=list(dict.fromkeys([*rows.frame.columns, *SURVEYS.names])))
    is_reversed = frame["end_date"] < frame["start_date"]
    rows.fault(
        file,
        frame["end_date"] < frame["start_date"] - 1,
        "end_date",
        "fieldwork ends before it starts",
        "Correct it",
    )
    if is_reversed.any():
        file.note(f"In {is_reversed.sum()} rows fieldwork ends before it starts; the two dates were swapped.")
    in_need = frame[["modern", "traditional", "unmet_need_any"]].astype(float)
    is_impossible = (in_need.sum(axis=1) > 1 + _ROUNDING) & (in_need.max(axis=1) <= 1)
    rows.fault(
        file, is_impossible, "modern", "use and unmet need add up to more than 1", "Correct the shares"
    )
    is_outlier = frame["possible_outlier_userinput"].astype("boolean")
    frame = frame.assign(
        area=frame["area"].astype("str").fillna(""),
        start_date=frame[["start_date", "end_date"]].min(axis=1).round(6),
        end_date=frame[["start_date", "end_date"]].max(axis=1).round(6),
        age_range=age_ranges(rows),
        record=frame["record_id"].astype("str").fillna(""),
        is_mismatched=_is_mismatched(frame),
        is_possible_outlier=is_outlier.fillna(frame["possible_outlier"].astype("boolean")),
        is_own=frame["country"].nunique() == 1,
    )
    yield rows.batch(FP_SURVEYS, frame)


def _is_mismatched(frame: pd.DataFrame) -> pd.Series:
    """Whether the file notes any way in which the sample or its methods differ from the model's."""
    baseline = frame["women"].map(_BASELINES)
    group = frame["group_type_relative_to_baseline"].astype("str").fillna(baseline).map(fold)
    differs = group != baseline
    for name in ("age_group_bias", "modern_method_bias"):
        text = frame[name].astype("str").fillna("none")
        differs |= ~(text.map(fold).isin(["none", "na"]) | (text.str.strip() == ""))
    for name in ("has_geographical_region_bias", "has_non_pregnant_and_other_positive_biases"):
        differs |= frame[name].astype("boolean").fillna(False).astype(bool)
    return differs


READERS = (plain_reader(SURVEYS, read=_read),)
