"""The time to fit married women in one country, beside plain NumPyro. Each fit has a fresh process."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from fp_common import parser_for, real_countries, show

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet.data import CountryData
from healthcov.tasks.family_planning.seeds import generator


def timed_fit(method: str, country: str, data: CountryData) -> tuple[dict[str, object], np.ndarray]:
    """Importing JAX and compiling are counted."""
    started, cpu_started = time.perf_counter(), time.process_time()
    if method == "healthcov":
        from healthcov.tasks.family_planning.fpet.fit import fit_fpet

        settings = FamilyPlanningSettings()
        fit = fit_fpet(data, settings, generator(settings.seed, country, "survey_only"))
        mcpr, diagnostics = fit.mcpr("married"), fit.diagnostics["married"]
    else:
        from fp_plain_model import fit_plainly

        from healthcov.tasks.family_planning.fpet.diagnostics import diagnose

        chains, is_divergent = fit_plainly(data)
        mcpr, diagnostics = np.concatenate(chains), diagnose(chains, is_divergent)
    times = {"seconds": time.perf_counter() - started, "cpu_seconds": time.process_time() - cpu_started}
    return {"country": country, "method": method, **times, **vars(diagnostics)}, np.median(mcpr, axis=0)


def main() -> None:
    parser = parser_for(__doc__, is_resumable=False)
    parser.add_argument("--countries", nargs="+", default=["KEN", "MWI", "TGO"])
    arguments = parser.parse_args()
    for country, inputs in real_countries(arguments.shared, arguments.countries).items():
        data = CountryData(
            *(rows[rows["women"] == "married"] for rows in (inputs.observations, inputs.priors))
        )
        results = []
        for method in ("healthcov", "plain"):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                results.append(process.submit(timed_fit, method, country, data).result())
        (ours, our_medians), (plain, plain_medians) = results
        show(country, pd.DataFrame([ours, plain]), 3)
        print(
            f"{plain['seconds'] / ours['seconds']:.1f} times as fast, with "
            f"1/{plain['cpu_seconds'] / ours['cpu_seconds']:.1f} "
            f"of the CPU time. Medians differ by at most {np.abs(our_medians - plain_medians).max():.4f}."
        )


if __name__ == "__main__":
    main()
