"""From the real files to a release of every country, beside an empty flow on Prefect's own temporary server.

python benchmarks/all_countries.py [SHARED]
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import environment, healthcov, measure

EMPTY_FLOW = "from prefect import flow, task; flow(lambda: task(lambda: 1, name='t')(), name='f')()"
QUERY = (
    "select area, estimate, ci_low, ci_high from effective_coverage where indicator = 'anc4' and is_preferred"
)


def main(shared: Path, folder: Path) -> None:
    data, project = shared / "data", folder / "p"
    healthcov(project, "init")
    shutil.copy(shared / "examples" / "zz.toml", project / "healthcov.toml")
    files = [data / "wpp/wpp2022-indicators-relaid.csv", data / "epi/jrf-national-relaid.csv"]
    files += [*sorted(data.glob("survey/*.ZIP")), data / "hmis/countdown/kenya.xlsx"]
    print("ingest, 7 files:", healthcov(project, "ingest", *files))
    healthcov(
        project, "ingest", data / "facility/ZZFC62FLSP_synthetic.DTA", "--country", "ZZZ", "--year", 2015
    )
    healthcov(
        project, "ingest", data / "epi/kenya-census-2009-2019-county-age-sex-relaid.csv", "--country", "KEN"
    )
    plain, unfitted = (shutil.copytree(project, folder / name) for name in ("plain", "unfitted"))
    with (unfitted / "healthcov.toml").open("a") as settings:
        settings.write("\n[family_planning]\nfit = false\n")

    refresh = healthcov(project, "refresh")
    print("refresh:", refresh, "-", next(line for line in refresh.output.splitlines() if "Published" in line))
    without = healthcov(plain, "refresh", with_prefect=False)
    print("refresh without Prefect:", without)
    print("refresh without the family planning model:", healthcov(unfitted, "refresh"))
    for name, arguments in (("sql", ["sql", QUERY]), ("--help", ["--help"]), ("nothing new", ["refresh"])):
        print(f"{name}: {statistics.median(healthcov(project, *arguments).seconds for _ in range(5)):.2f} s")

    variables = environment() | {
        "PREFECT_HOME": str(folder / "home"),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    }
    cold, warm = (measure([sys.executable, "-c", EMPTY_FLOW], variables) for _ in range(2))
    added = refresh.seconds - without.seconds
    print(f"an empty flow, as Prefect runs it: {cold.seconds:.1f} s at first, then {warm.seconds:.1f} s")
    print(f"Prefect adds {added:.1f} s to our refresh, {added / warm.seconds:.2f} of that")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1] if sys.argv[1:] else "../shared").resolve(), Path(name))
