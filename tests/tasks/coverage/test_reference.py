"""WUENIC's and official estimates beside ours. All figures are synthetic."""

JRF = """iso3,year,antigen,target_number,doses,admin_coverage,official_coverage,wuenic
KEN,2020,DTP3,1000,1040,104,104,80"""
UNICEF = """Group,Subgroup,Name,Year,Vaccine,Coverage,Vaccinated,Target,Source
R,Global,Kenya,2020,DTP3,{},5,9,{revision} revision
R,Global,Kenya,{revision},MCV1,70,5,9,{revision} revision"""


def test_the_newest_revision_wins_and_the_programmes_rows_stay(project_with, tables_of):
    project = project_with(JRF, UNICEF.format(84, revision=2023), UNICEF.format(82, revision=2021))
    tables = tables_of(project, "reference_coverage", "programme", "survey_evidence")
    rows = tables.reference_coverage.query("indicator == 'dtp3'")
    assert rows[["source", "estimate", "revision", "is_capped"]].values.tolist() == [
        ["official", 1, 2020, True],
        ["wuenic", 0.84, 2023, False],
    ]
    assert tables.programme[["vaccine", "target", "coverage_pct", "sequence"]].values.tolist() == [
        ["dtp3", 1000, 104, 1]
    ]
    assert tables.survey_evidence.empty
