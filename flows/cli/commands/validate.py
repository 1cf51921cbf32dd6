"""`healthcov validate`: how well the models foretell a survey that they have not seen."""

from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ....schemas.errors import HealthcovError
from ....tasks.common.progress import working
from ..options import FormatOption, ProjectOption, open_folder
from ..output import Format, say, show_rows

if TYPE_CHECKING:
    import pandas as pd

    from ....warehouse.folder import ProjectFolder


class Subject(StrEnum):
    family_planning = "family-planning"
    coverage = "coverage"


class _Tests(NamedTuple):
    """`predictions` are by country, and empty for one that has too few surveys."""

    predictions: dict[str, "pd.DataFrame"]
    summarise: Callable[["pd.DataFrame"], "pd.DataFrame"]
    legend: str


_NEEDS = {
    Subject.family_planning: "two surveys of contraceptive use (fp_surveys, or DHS or MICS rounds)",
    Subject.coverage: "a survey of coverage with an earlier one or routine counts (survey_results)",
}


def validate(
    project: ProjectOption = None,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="ISO3", help="May be repeated.", show_default="those that the project works on"),
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Ignore the surveys and routine data after this year.")
    ] = None,
    by_country: Annotated[
        bool, typer.Option("--by-country", help="Show each prediction in place of the summary.")
    ] = False,
    format: FormatOption = Format.table,
    subject: Annotated[
        Subject | None,
        typer.Option(help="The model to test.", show_default="both; in CSV and JSON, the first with surveys"),
    ] = None,
) -> None:
    """Leave out each country's last survey, and see how well coverage and contraceptive use are foretold."""
    import pandas as pd

    from ....tasks.common.countries import country_code

    folder = open_folder(project)
    named = [country_code(name, folder.settings()) or name for name in country or ()]
    subjects, shown = [subject] if subject else list(Subject), 0
    for each in subjects:
        if shown and format != Format.table:
            say(f"This is family planning alone. For the other table, add --subject {each}.")
            break
        tests = (_of_coverage if each == Subject.coverage else _of_family_planning)(folder, named, until)
        tested = {code: rows for code, rows in tests.predictions.items() if len(rows)}
        if left_out := sorted({*named, *tests.predictions} - set(tested)):
            say(f"Left out of {each}, which needs {_NEEDS[each]}: {', '.join(left_out)}.")
        if not tested:
            continue
        rows = pd.concat(tested.values(), ignore_index=True)
        rows = rows if by_country else tests.summarise(rows)
        if shown:
            print()
        show_rows(list(rows.columns), rows.itertuples(index=False), format)
        shown += 1
        if not by_country:
            say(tests.legend)
    if not shown:
        raise HealthcovError(
            f"No country that the project works on has {', or '.join(_NEEDS[each] for each in subjects)}. "
            "Ingest them, and name a country with --country."
        )


def _of_family_planning(folder: "ProjectFolder", named: list[str], until: int | None) -> _Tests:
    from ....tasks.family_planning.task import MODEL_INPUTS, model_inputs_of
    from ....tasks.family_planning.validation import leave_last_out, summarise_errors
    from ....tasks.refresh.step_inputs import step_inputs

    with step_inputs(folder, MODEL_INPUTS, named) as inputs:
        countries = model_inputs_of(inputs)
    settings, predictions = folder.settings(), {}
    for code, prepared in countries.items():
        with working(f"Fitting {code} without its last survey"):
            predictions[code] = leave_last_out(
                code, prepared, settings.for_country(code).family_planning, until
            )
    legend = "Errors are observed less predicted mCPR, in percentage points. Intervals include the survey's own error."
    return _Tests(predictions, summarise_errors, legend)


def _of_coverage(folder: "ProjectFolder", named: list[str], until: int | None) -> _Tests:
    from ....tasks.coverage.estimates.step import MODEL_INPUTS, tables_of
    from ....tasks.coverage.estimates.validation import last_surveys_left_out, summarise_errors
    from ....tasks.refresh.step_inputs import step_inputs

    with step_inputs(folder, MODEL_INPUTS, named) as inputs:
        tables = tables_of(inputs)
    with working("Estimating coverage without the last surveys"):
        predictions = last_surveys_left_out(tables, folder.settings(), until)
    legend = (
        "Errors are observed less predicted coverage, in percentage points; model_mae is that of "
        "coverage_estimates on the same cases. Areas are told the nation's result. Intervals include the "
        "survey's own error."
    )
    return _Tests(predictions, summarise_errors, legend)
