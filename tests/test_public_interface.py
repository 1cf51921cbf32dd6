"""What the manual has promised to programs. Add to these lists; never take from them."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

from healthcov.flows.cli import build_app

ROOT = Path(__file__).resolve().parents[1]

# Each module, under `healthcov`, with the names that it must offer.
NAMES = {
    "flows.cli": "main",
    "flows.prefect_flows": "ingest_flow refresh_flow",
    "flows.project": "Project",
    "flows.pulling": "pull_dhis2",
    "flows.runs": "load_sources run_refresh",
    "schemas.errors": "HealthcovError InputError",
    "schemas.settings": "Settings",
    "schemas.tables": "TABLES",
    "warehouse.formats": "FORMAT",
    "tasks.areas": "",
    "tasks.coverage.combined": "combine",
    "tasks.demo.truth": "Truth make_truth",
    "tasks.effective_coverage.cells": "rows_from_cells",
    "tasks.effective_coverage.methods.analytic": "effective_coverage exact delta delta_joint joint_variance",
    "tasks.effective_coverage.methods.score": "score",
    "tasks.family_planning.emu.estimate": "estimate_emu",
    "tasks.family_planning.fpet.fit": "fit_fpet",
    "tasks.family_planning.fpet.model": "",
    "tasks.family_planning.validation": "leave_last_out",
    "tasks.hmis.counts": "adjust_counts",
    "tasks.hmis.quality": "check_counts",
    "tasks.pipeline.registry": "READER_SUBJECTS STEP_SUBJECTS all_readers all_steps dependencies explainers_of "
    "step_named",
    "tasks.pipeline.step": "Results Step StepInputs",
    "tasks.population.assess.checklist": "assess_targets",
    "tasks.population.assess.comparison": "against_other_sources against_wpp years_assessed",
    "tasks.population.assess.completeness": "coverage_consistency missing_values target_consistency",
    "tasks.population.assess.documentation": "documentation_checks",
    "tasks.population.assess.implied_imr": "implied_imr_checks",
    "tasks.population.assess.sums": "source_sums subnational_sums summed_areas",
    "tasks.population.assess.trends": "breaks_in_targets coverage_over_100 doses_jumps growth_rates",
    "tasks.population.breaks": "interpolated_targets",
    "tasks.population.formulas": "births_from_cbr coverage_pct coverage_shift grown growth_pct growth_rate_over "
    "implied_imr on_line reconciled_total relative_error_pct surviving_infants",
    "tasks.population.improve.abbreviated": "abbreviated_projection",
    "tasks.population.improve.census_births": "from_census_cbr from_survey_cbr",
    "tasks.population.improve.census_review": "",
    "tasks.population.improve.given_births": "given_births",
    "tasks.population.improve.growth": "future_births",
    "tasks.population.improve.infants": "surviving_infants",
    "tasks.population.improve.intervals": "",
    "tasks.population.improve.proration": "shared_out",
    "tasks.population.improve.retrospective": "at_one_level reconciled_totals spliced_projections",
    "tasks.population.improve.review": "",
    "tasks.population.improve.shares": "with_drift",
    "tasks.population.improve.targets": "estimate_targets",
    "tasks.population.inputs": "PopulationInputs",
    "tasks.population.mortality": "infant_mortality",
    "tasks.population.programme": "reported_targets",
    "tasks.population.wpp": "wpp_targets",
    "tasks.readers.contract": "Batch Reader Records SourceFile",
    "tasks.readers.facilities": "READERS",
    "tasks.readers.family_planning": "READERS",
    "tasks.readers.hmis": "READERS",
    "tasks.readers.population": "READERS",
    "tasks.readers.surveys": "READERS read_surveys",
    "tasks.readers.table": "AREA_FIELD COUNTRY_FIELD PARENT_FIELD YEAR_FIELD Field Layout Peek Percent "
    "PlainReader Rows cell_text check_options country_code country_name fold headers_of indicator_code matches "
    "matching_headers month_number near_miss parse_cells peek period_code plain_reader read_grid read_json "
    "read_records read_table read_whole slug",
    "tasks.report.charts": "",
    "tasks.report.sections": "",
    "tasks.surveys.csection": "csection_coverage",
    "tasks.surveys.engine": "ClusterTotals Design Domains Sample bootstrap_se divide jackknife_se linearise "
    "linearise_ratios rao_wu ratios replicate_totals tabulate",
    "tasks.surveys.estimates": "estimate_survey",
    "tasks.surveys.programmes": "",
}
SUBJECTS = ("areas", "surveys", "population", "hmis", "effective_coverage", "family_planning", "coverage")
NAMES |= {f"tasks.{subject}.task": "STEPS" for subject in SUBJECTS}
NAMES |= {f"tasks.{subject}.lineage": "EXPLAINERS" for subject in SUBJECTS}

# The arguments with which each call begins.
PROJECT_CALLS = {
    "__init__": "root use_prefect",
    "create": "root use_prefect",
    "ingest": "paths kind country year options dry_run",
    "refresh": "countries force dask",
    "query": "sql parameters release",
    "sources": "",
    "releases": "",
    "retract": "source_id",
    "accept": "",
}

# Each takes --project and -p too.
COMMANDS = {
    "": "--version",
    "accept": "",
    "crosswalk": "--country",
    "demo": "",
    "diff": "--table --limit --format",
    "explain": "--release --json",
    "ingest": "--kind --country --year --set --refresh --dry-run",
    "init": "",
    "pull dhis2": "--url --country --element --level --from --to --refresh",
    "refresh": "--country --dask --force",
    "releases": "--format",
    "serve": "--port",
    "simulate": "--sizes --clustered --replicates --measure --seed --detail --out --format",
    "sources": "--retract --format",
    "sql": "--release --format",
    "template": "--output -o",
    "validate": "--country --until --by-country --format --subject",
    "verify": "--hashes-only",
}


@pytest.mark.parametrize("module", NAMES)
def test_names_stay_where_they_are(module):
    found = import_module(f"healthcov.{module}")
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("call", PROJECT_CALLS)
def test_a_project_keeps_its_calls(call):
    method = getattr(import_module("healthcov.flows.project").Project, call)
    given = [name for name in inspect.signature(method).parameters if name != "self"]
    promised = PROJECT_CALLS[call].split()
    assert given[: len(promised)] == promised


@pytest.mark.parametrize("name", COMMANDS)
def test_commands_keep_their_options(name):
    command = typer.main.get_command(build_app())
    for word in name.split():
        command = command.commands[word]
    options = {option for parameter in command.params for option in parameter.opts}
    assert options >= {"--project", "-p", *COMMANDS[name].split()}


def test_whatever_the_manual_imports_is_listed():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    imports = re.findall(r"^from healthcov\.(\S+) import (.+)$", text, re.M)
    named = {(module, name) for module, names in imports for name in names.split(", ")}
    assert named
    assert named - {(module, name) for module, names in NAMES.items() for name in names.split()} == set()
