from healthcov.schemas.tables.core import CHECKS
from healthcov.schemas.tables.hmis import SERVICE_COUNTS
from healthcov.tasks.refresh.step_inputs import step_inputs


def test_the_faults_of_the_workbook_are_found(workbook_project):
    project = workbook_project("CIV", "cote.xlsx")
    with step_inputs(project.folder, [CHECKS, SERVICE_COUNTS], ["CIV"]) as inputs:
        flags = inputs.frame(CHECKS).query("status == 'flag'")
        nation = inputs.sql.sql(
            "from service_counts where area_id = 'CIV' and is_annual and indicator = 'anc1'"
        ).df()
    years = flags.query("area_id == 'CIV'").groupby(["check_name", "subject"])["year"].agg(sorted)
    assert years["hmis_population_break", "under1_population"] == [2021, 2023]
    assert years["hmis_area_pattern", "anc1"] == [2021]
    # Replacing the outliers of shuffled counts takes a sixth off the nation's total.
    assert years["hmis_large_adjustment", "anc1"] == [2021]
    assert nation.query("is_suspect")["year"].tolist() == [2021]
