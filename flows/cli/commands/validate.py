"""`healthcov validate`: how well the family-planning model foretells a survey that it has not seen."""

from typing import Annotated

import typer

from ....schemas.errors import HealthcovError
from ....tasks.common.progress import working
from ..options import FormatOption, ProjectOption, open_folder
from ..output import Format, say, show_rows


def validate(
    project: ProjectOption = None,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="ISO3", help="May be repeated.", show_default="those that the project works on"),
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Ignore the surveys and EMUs after this year.")
    ] = None,
    by_country: Annotated[
        bool, typer.Option("--by-country", help="Show each prediction in place of the summary.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Leave out each country's last survey, and see how well it is foretold, with and without EMUs."""
    import pandas as pd

    from ....tasks.common.countries import country_code
    from ....tasks.family_planning.task import MODEL_INPUTS, model_inputs_of
    from ....tasks.family_planning.validation import leave_last_out, summarise_errors
    from ....tasks.refresh.step_inputs import step_inputs

    folder = open_folder(project)
    settings = folder.settings()
    named = [country_code(name, settings) or name for name in country or ()]
    with step_inputs(folder, MODEL_INPUTS, named) as inputs:
        countries = model_inputs_of(inputs)
    for code in sorted(set(named) - set(countries)):
        say(f"{code} is left out: it has no usable survey of contraceptive use.")
    predictions = []
    for code, prepared in countries.items():
        with working(f"Fitting {code} without its last survey"):
            rows = leave_last_out(code, prepared, settings.for_country(code).family_planning, until)
        if rows.empty:
            say(f"{code} is left out: it has fewer than two surveys.")
        else:
            predictions.append(rows)
    if not predictions:
        raise HealthcovError(
            "No country that the project works on has two surveys of contraceptive use. Ingest fp_surveys, "
            "or DHS or MICS rounds, and name a country with --country."
        )
    rows = pd.concat(predictions, ignore_index=True)
    rows = rows if by_country else summarise_errors(rows)
    show_rows(list(rows.columns), rows.itertuples(index=False), format)
    if not by_country:
        say(
            "Errors are observed less predicted mCPR, in percentage points. Intervals include the survey's "
            "own error."
        )
