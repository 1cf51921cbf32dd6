"""The survey engine beside `svy` and R's `survey`, on the DHS model survey and on 100 copies of it.

    python benchmarks/survey_engine.py [SHARED_FOLDER] --svy-python PYTHON_THAT_HAS_SVY

Each tool makes the same 120 estimates with standard errors: ten of the women's indicators, for the nation,
four regions, five wealth quintiles, urban and rural. Each runs in a process of its own, and times itself from
columns in memory to results: the design is included, starting up and reading are not. Of short runs the best
of five counts. A peer that is stopped at a limit is shown with the time that it had used.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from healthcov.tasks.readers.surveys import read_surveys

PEERS = Path(__file__).with_name("survey_peers")
GROUPS = {
    "recent_birth": ["anc1", "anc4", "anc8", "anc1_skilled"],
    "woman": ["mcpr_all", "unmet_need_all"],
    "married": ["mcpr_married", "unmet_need_married"],
    "unmarried": ["mcpr_unmarried", "unmet_need_unmarried"],
}
KEY = ["indicator", "by", "level"]


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    results: pd.DataFrame | None = None  # None if it was stopped


def model_records(shared: Path) -> pd.DataFrame:
    (survey,) = read_surveys([shared / "data" / "survey" / "ZZIR62DT.ZIP"])
    women = survey.files[0]
    columns = {
        "weight": women.sample.weight,
        "cluster": women.sample.cluster,
        "stratum": survey.design.stratum[women.sample.cluster],
        "region": women.region,
        "quintile": women.quintile,
        "residence": women.residence,
    }
    for group, codes in GROUPS.items():
        columns[group] = survey.cases(codes[0]).in_need.astype(int)
        columns |= {code: survey.cases(code).is_covered.astype(int) for code in codes}
    return pd.DataFrame(columns)


def without_lonely_strata(records: pd.DataFrame) -> pd.DataFrame:
    """The peers' bootstraps cannot resample a stratum of one cluster, so it joins the one before it."""
    is_alone = records.groupby("stratum")["cluster"].transform("nunique") == 1
    return records.assign(stratum=records["stratum"] - is_alone)


def enlarged(records: pd.DataFrame, copies: int) -> pd.DataFrame:
    """Each copy has strata and clusters of its own."""
    clusters, strata = records[["cluster", "stratum"]].max() + 1
    return pd.concat(
        records.assign(
            cluster=records["cluster"] + copy * clusters, stratum=records["stratum"] + copy * strata
        )
        for copy in range(copies)
    )


def run(command: list[str], folder: Path, replicates: int, limit_seconds: float, limit_gb: float) -> Run:
    started, results = folder / "started", folder / "results.csv"
    for file in (started, results):
        file.unlink(missing_ok=True)
    with psutil.Popen([*command, str(folder), str(replicates)], stdout=subprocess.DEVNULL) as process:
        peak, start = 0, None
        while process.poll() is None:
            now = np.array([time.perf_counter(), sum(process.cpu_times()[:2])])
            peak = max(peak, process.memory_info().rss)
            start = now if start is None and started.exists() else start
            if start is not None and ((now - start)[1] > limit_seconds or peak > limit_gb * 1e9):
                process.kill()
                return Run(*(now - start), peak / 1e6)
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    table = pd.read_csv(results)
    return Run(table["seconds"][0], table["cpu_seconds"][0], peak / 1e6, table.set_index(KEY).sort_index())


def report(title: str, runs: dict[str, Run]) -> None:
    ours = runs["healthcov"]
    assert ours.results is not None
    print(f"\n{title}")
    for tool, one in runs.items():
        line = f"  {tool:10}{one.seconds:9.3f} s{one.cpu_seconds:9.3f} s of CPU{one.megabytes:7.0f} MB"
        if one is not ours:
            line += f"{one.seconds / ours.seconds:8.1f} x ({one.cpu_seconds / ours.cpu_seconds:.1f} x in CPU)"
            if one.results is None:
                line += ", or more: stopped at a limit"
            else:
                estimates = (one.results["estimate"] - ours.results["estimate"]).abs().max(skipna=False)
                errors = (one.results["se"] / ours.results["se"] - 1).abs()
                line += f"; estimates within {estimates:.0e}, errors {errors.max(skipna=False):.1e}"
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--svy-python", help="a Python that has svy; without it, svy is left out")
    parser.add_argument("--without-r", action="store_true")
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 100])
    parser.add_argument("--replicates", type=int, nargs="+", default=[0, 1000], help="0 is linearisation")
    parser.add_argument("--limit-seconds", type=float, default=60, help="of CPU time, for one run")
    parser.add_argument("--limit-gb", type=float, default=10)
    options = parser.parse_args()

    commands = {"healthcov": [sys.executable, str(PEERS / "with_healthcov.py")]}
    if options.svy_python:
        commands["svy"] = [options.svy_python, str(PEERS / "with_svy.py")]
    if shutil.which("Rscript") and not options.without_r:
        commands["R survey"] = ["Rscript", str(PEERS / "with_survey.R")]
    model = model_records(options.shared)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "groups.json").write_text(json.dumps(GROUPS))
        pd.Series(GROUPS).explode().rename_axis("group").rename("indicator").to_csv(folder / "groups.csv")
        for copies in options.copies:
            for replicates in options.replicates:
                records = enlarged(without_lonely_strata(model) if replicates else model, copies)
                records.to_csv(folder / "records.csv", index=False)
                limits = (options.limit_seconds, options.limit_gb)
                runs = {tool: run(command, folder, replicates, *limits) for tool, command in commands.items()}
                method = f"{replicates:,} Rao-Wu replicates" if replicates else "linearised"
                report(f"{len(records):,} women in {records['cluster'].nunique():,} clusters, {method}", runs)


if __name__ == "__main__":
    main()
