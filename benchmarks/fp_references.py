"""Survey-only mCPR beside an independent implementation, fpet2's own figure, and the UN's."""

import numpy as np
import pandas as pd
from fp_common import kept, parser_for, real_countries, show

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet.fit import fit_fpet
from healthcov.tasks.family_planning.indicators import summarise
from healthcov.tasks.family_planning.model_inputs import ModelInputs
from healthcov.tasks.family_planning.seeds import generator

NUMBERS = {404: "KEN", 454: "MWI", 768: "TGO"}
QUANTILES = {"q50": "estimate", "q025": "ci_low", "q975": "ci_high"}
# Read from the first figure of fpet2's article `localnational`, at 0.002 a pixel.
TOGO = pd.DataFrame(
    {
        "year": [1993, 2003, 2022, 2025, 2028],
        "q025": [0.035, 0.078, 0.173, 0.175, 0.179],
        "q50": [0.049, 0.101, 0.241, 0.267, 0.292],
        "q975": [0.068, 0.128, 0.323, 0.375, 0.410],
    }
).assign(division_numeric_code=768, marital_status="married")


def mcpr_of(country: str, inputs: ModelInputs) -> pd.DataFrame:
    settings = FamilyPlanningSettings()
    fit = fit_fpet(inputs.survey_only(), settings, generator(settings.seed, country, "survey_only"))
    return summarise(fit, inputs, settings).query("indicator == 'mcpr'").assign(country=country)


def gaps(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    theirs = theirs.assign(
        country=theirs["division_numeric_code"].map(NUMBERS), women=theirs["marital_status"]
    )
    both = ours.merge(theirs, on=["country", "women", "year"])
    gap = {name: (both[name] - both[quantile]).abs() for quantile, name in QUANTILES.items()}
    both = both.assign(median=gap["estimate"], limit=np.maximum(gap["ci_low"], gap["ci_high"]))
    summary = {
        "mean_gap": ("median", "mean"),
        "largest_gap": ("median", "max"),
        "largest_at_limits": ("limit", "max"),
    }
    return both.groupby(["country", "women"], as_index=False).agg(**summary)


def main() -> None:
    arguments = parser_for(__doc__).parse_args()
    countries = real_countries(arguments.shared, list(NUMBERS.values()))
    ours = pd.concat(
        kept(arguments.keep, country, mcpr_of, country, inputs) for country, inputs in countries.items()
    )
    expected = arguments.shared / "expected" / "family-planning"
    show(
        "An independent implementation, 1990-2030",
        gaps(ours, pd.read_csv(expected / "fpet_survey_only.csv")),
        4,
    )
    show("fpet2, five years", gaps(ours, TOGO), 4)
    show(
        "UN 2022, 1990-2020", gaps(ours, pd.read_csv(expected / "un_2022_mcpr.csv").query("year <= 2020")), 4
    )


if __name__ == "__main__":
    main()
