"""From the real files to a release."""

import json

import pandas as pd
import pytest

# Married mCPR, read from the first figure of fpet2's article `localnational`.
TOGO = {1993: 0.049, 2003: 0.101, 2022: 0.241, 2025: 0.267, 2028: 0.292}
MCPR = (
    "select * from family_planning where indicator = 'mcpr' and women = 'married' and model = 'survey_only'"
)


@pytest.fixture(scope="module")
def real(fp_data, make_project):
    project = make_project("[countries.KEN]\n[countries.TGO]")
    emus = project.folder.root / "malawi.csv"
    pd.read_csv(fp_data / "emu_real.csv").query("name == 'Malawi'").to_csv(emus, index=False)
    project.ingest(
        [emus, *(fp_data / f"{name}.csv" for name in ("surveys", "population", "fpet_country_priors"))]
    )
    project.refresh(["KEN", "MWI", "TGO"])
    return project


def test_survey_only_medians_match_the_references(shared, real):
    ours = real.query(MCPR).set_index(["country", "year"])
    expected = pd.read_csv(shared / "expected" / "family-planning" / "fpet_survey_only.csv")
    rows = ours.loc[
        list(
            zip(
                expected["division_numeric_code"].map({404: "KEN", 454: "MWI"}), expected["year"], strict=True
            )
        )
    ]
    assert list(rows["estimate"]) == pytest.approx(list(expected["q50"]), abs=0.005)
    assert [*rows["ci_low"], *rows["ci_high"]] == pytest.approx(
        [*expected["q025"], *expected["q975"]], abs=0.012
    )
    assert ours["estimate"]["TGO"][list(TOGO)].to_dict() == pytest.approx(TOGO, abs=0.01)


def test_one_model_is_preferred_and_every_fit_is_checked(real):
    preferred = real.query(
        "select distinct country, model from family_planning where is_preferred order by all"
    )
    assert preferred.to_numpy().tolist() == [
        ["KEN", "survey_only"],
        ["MWI", "survey_emu"],
        ["TGO", "survey_only"],
    ]
    checks = real.query(
        "select * from checks where check_name in ('fpet_r_hat', 'fpet_effective_size', 'fpet_divergences')"
    )
    assert len(checks) == 4 * 2 * 3 and set(checks["status"]) == {"pass"}
    assert (
        real.query("select count(distinct (indicator, women)) from family_planning where year = 2035").iloc[
            0, 0
        ]
        == 27
    )


def test_a_fit_is_repeated_only_when_its_own_inputs_change(real, monkeypatch):
    before = real.query(MCPR)
    monkeypatch.setattr(
        "healthcov.tasks.family_planning.fpet.fit.fit_fpet", lambda *_: pytest.fail("fitted again")
    )
    emu = real.folder.root / "kenya.csv"
    emu.write_text("country,year,data_type,emu\nKEN,2024,clients,0.4\n")
    real.ingest([emu])
    real.refresh(["KEN", "MWI", "TGO"])
    assert len(real.query("select * from emu where country = 'KEN'")) == 1
    pd.testing.assert_frame_equal(real.query(MCPR), before)


def test_validate_command(project_with, capsys):
    from healthcov.flows.cli.commands.validate import validate
    from healthcov.schemas.errors import HealthcovError

    surveys = "country,start_date,end_date,women,source,modern,se_modern\n" + "\n".join(
        f"KEN,{year},{year + 0.5},{women},DHS,{level + (year - 2000) / 100},0.01"
        for year in (1998, 2005, 2010, 2015, 2020)
        for women, level in (("married", 0.3), ("unmarried", 0.1))
    )
    settings = (
        "[family_planning]\nchains = 2\nwarmup = 60\ndraws = 100\nmaximum_r_hat = "
        "2\nminimum_effective_size = 5"
    )
    root = project_with(surveys, settings=settings).folder.root
    validate(root, format="json")
    rows = json.loads(capsys.readouterr().out)
    assert [(row["women"], row["n"], row["coverage_pct"]) for row in rows] == [
        ("married", 1, 100),
        ("unmarried", 1, 100),
    ]
    assert all(row["mae"] < 5 for row in rows)
    with pytest.raises(HealthcovError, match="two surveys"):
        validate(root, until=2000)
