"""What the family-planning benchmarks share: real countries' inputs, and results kept between runs."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from healthcov.flows.project import Project
from healthcov.tasks.family_planning.model_inputs import ModelInputs
from healthcov.tasks.family_planning.task import MODEL_INPUTS, model_inputs_of
from healthcov.tasks.refresh.step_inputs import step_inputs

FILES = ("surveys.csv", "population.csv", "fpet_country_priors.csv", "emu_real.csv")


def parser_for(description: str | None, is_resumable: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"), help="the data folder")
    if is_resumable:
        parser.add_argument(
            "--keep", type=Path, help="a folder for each fit's result, so that a run can be resumed"
        )
    return parser


def real_countries(shared: Path, countries: Sequence[str]) -> dict[str, ModelInputs]:
    """What a refresh would fit, from Track20's surveys, the UN's women, fpet2's priors and Cahill's EMUs."""
    with tempfile.TemporaryDirectory() as root:
        project = Project.create(Path(root))
        project.ingest([shared / "data" / "family-planning" / name for name in FILES])
        with step_inputs(project.folder, MODEL_INPUTS, countries) as inputs:
            return model_inputs_of(inputs)


def kept(
    folder: Path | None, name: str, compute: Callable[..., pd.DataFrame], *arguments: object
) -> pd.DataFrame:
    if folder is None:
        return compute(*arguments)
    file = folder / f"{name}.parquet"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        compute(*arguments).to_parquet(file.with_suffix(".part"))
        file.with_suffix(".part").replace(file)
    return pd.read_parquet(file)


def show(title: str, rows: pd.DataFrame, digits: int = 2) -> None:
    print(f"\n{title}\n{rows.round(digits).to_string(index=False)}", flush=True)
