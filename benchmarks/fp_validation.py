"""Leave the last survey out in real countries, beside Table 2 of Mooney et al. (2025)."""

import pandas as pd
from fp_common import kept, parser_for, real_countries, show

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.validation import leave_last_out, summarise_errors

WITH_EMUS = ["CMR", "MOZ", "MWI", "NPL", "RWA", "ZWE"]
OTHERS = "BDI BEN BFA CIV COD ETH GHA GIN KEN LBR MDG MLI NER NGA SEN SLE TGO TZA UGA ZMB".split()  # noqa: SIM905
# The public EMUs end in 2017, so they can say most about a survey soon after.
SOON_AFTER_EMUS = 2020
PAPER = pd.DataFrame(
    [
        ("married", "survey_only", 23, 95.7, 0.3, 2.9, 3.7),
        ("married", "survey_emu", 23, 95.7, 0.1, 2.8, 3.5),
        ("unmarried", "survey_only", 22, 90.9, 0.2, 2.3, 2.9),
        ("unmarried", "survey_emu", 22, 95.5, -0.01, 2.3, 2.8),
    ],
    columns=["women", "model", "n", "coverage_pct", "me", "mae", "rmse"],
)


def main() -> None:
    arguments = parser_for(__doc__).parse_args()
    settings = FamilyPlanningSettings()
    countries = real_countries(arguments.shared, WITH_EMUS + OTHERS)
    for title, codes, until in (
        ("The last survey left out", WITH_EMUS + OTHERS, None),
        (f"The last survey up to {SOON_AFTER_EMUS} left out", WITH_EMUS, SOON_AFTER_EMUS),
    ):
        predictions = pd.concat(
            [
                kept(arguments.keep, f"{c}-{until}", leave_last_out, c, countries[c], settings, until)
                for c in codes
            ],
            ignore_index=True,
        )
        show(f"{title}: predictions", predictions, 3)
        show(f"{title}: errors in points", summarise_errors(predictions))
    show("The paper", PAPER)


if __name__ == "__main__":
    main()
