"""Against figures computed apart from the product, with R's survey package."""

import numpy as np
import pandas as pd
import pytest

KEYS = ["indicator", "measure", "area", "facility_type", "subgroup"]


def reference(shared, name):
    return pd.read_csv(shared / "expected/survey" / name).rename(columns={"readiness": "measure"})


def published(project, table):
    rows = project.query(f"select * from {table}")
    return rows.assign(area=rows["area"].where(rows["area_level"] > 0, "national"))


def assert_agree(expected, ours, keys, columns):
    both = expected.merge(ours.add_prefix("our_"), left_on=keys, right_on=[f"our_{key}" for key in keys])
    assert len(both) == len(expected)
    for theirs, mine in columns.items():
        np.testing.assert_allclose(both[f"our_{mine}"].astype(float), both[theirs].astype(float), 0, 1e-6)


def test_readiness(model, shared):
    expected = reference(shared, "readiness.csv").rename(columns={"indicator": "measure"})
    columns = {name: name for name in ("estimate", "se", "n")}
    assert_agree(expected, published(model, "readiness"), ["measure", "area", "facility_type"], columns)


def test_readiness_from_other_records_with_a_finite_population(shared, make_project, refresh):
    items = [
        "guidelines",
        "training",
        "bp_apparatus",
        "haemoglobin",
        "urine_protein",
        "iron_folic",
        "tetanus_toxoid",
        "sp",
        "itn",
    ]
    types = ("gov_hospital", "private", "gov_health_center", "gov_health_post")
    project = make_project(f"""
        [facility_surveys.ZZZ-2015]
        weight = "weight"
        area = "region"
        strata = ["stratum"]
        stratum_size = "stratum_size"
        types = {{ {", ".join(f'''{name} = "facility_type = '{name}'"''' for name in types)} }}
        [facility_surveys.ZZZ-2015.services.anc]
        offered = "offers_anc = 1"
        items = {{ {", ".join(f'{name} = "{name} = 1"' for name in items)} }}
        measures.bp.all = ["bp_apparatus"]
        measures.score.domains = {[items[:2], items[2:3], items[3:5], items[5:]]}
    """)
    project.ingest(shared / "data/facility/zz_facilities_synthetic.csv", country="ZZZ", year=2015)
    refresh(project)
    expected = reference(shared, "readiness.csv").rename(columns={"indicator": "measure"})
    columns = {"estimate": "estimate", "se_fpc": "se"}
    assert_agree(expected, published(project, "readiness"), ["measure", "area", "facility_type"], columns)


@pytest.mark.parametrize(
    ("method", "se", "prefix"),
    [("exact", "se_exact", "exact_"), ("delta", "se_delta", "delta_"), ("delta_joint", "se", "")],
)
def test_effective_coverage(model, shared, method, se, prefix):
    ours = published(model, "effective_coverage").query("method == @method")
    columns = {se: "se", f"{prefix}lower": "ci_low", f"{prefix}upper": "ci_high", "borrowed": "is_borrowed"}
    columns |= {name: name for name in ("estimate", "n", "se_household", "se_facility")}
    assert_agree(reference(shared, "effective-coverage.csv"), ours, KEYS, columns)


def test_coverage_by_source(model, shared):
    columns = {
        "region_share": "area_share",
        "readiness_estimate": "readiness",
        "n_facilities": "readiness_n",
        "borrowed": "is_borrowed",
    } | {name: name for name in ("estimate", "se", "n", "readiness_se")}
    assert_agree(
        reference(shared, "coverage-by-source.csv"), published(model, "coverage_by_source"), KEYS, columns
    )


def test_cells_give_what_the_records_give(shared, make_project, refresh, tmp_path):
    names = {"region_share": "area_share", "estimate": "coverage", "se": "coverage_se", "n": "coverage_n"}
    names |= {"readiness_estimate": "readiness", "n_facilities": "readiness_n"}
    cells = reference(shared, "coverage-by-source.csv").query("subgroup == 'all'").rename(columns=names)
    cells.drop(columns=["subgroup", "borrowed"]).to_csv(tmp_path / "cells.csv", index=False)
    project = make_project()
    project.ingest(tmp_path / "cells.csv", country="ZZZ", year=2015)
    refresh(project)
    expected = reference(shared, "effective-coverage.csv").query("subgroup == 'all'")
    expected = expected.merge(cells[["indicator", "measure"]].drop_duplicates())
    for method in ("exact", "delta"):
        columns = {f"se_{method}": "se", f"{method}_lower": "ci_low", f"{method}_upper": "ci_high"}
        ours = published(project, "effective_coverage").query("method == @method")
        assert_agree(expected, ours, KEYS, columns | {"estimate": "estimate", "n": "n"})


def test_bootstraps_agree_with_their_analytic_twins(model):
    se = model.query(
        """pivot (select indicator, measure, method, se from effective_coverage
        where area_level = 0 and facility_type = 'all' and subgroup = 'all') on method using first(se)"""
    )
    np.testing.assert_allclose(se["rao_wu"], se["delta_joint"], rtol=0.12)
    np.testing.assert_allclose(se["bootstrap"], se["exact"], rtol=0.04)


def test_one_preferred_interval_that_is_always_defined_and_valid(model):
    rows = model.query("select * from effective_coverage")
    assert (rows.groupby(KEYS).agg({"is_preferred": "sum", "method": "nunique"}) == [1, 6]).all(axis=None)
    preferred = rows.query("is_preferred and status != 'suppressed'")
    assert set(preferred["method"]) == {"score"}
    assert set(preferred["status"]) == {"ok", "small_sample"}
    assert preferred.eval("0 <= ci_low <= estimate <= ci_high <= 1 and ci_low < ci_high").all()


def test_statuses_follow_the_figures(model):
    rows = model.query("select * from effective_coverage")
    assert set(rows["status"]) == {"ok", "invalid", "undefined", "small_sample", "suppressed"}
    assert ((rows["status"] == "suppressed") == (rows["n"] < 25)).all()
    assert rows.query("n < 25")[["estimate", "se", "ci_low", "se_facility"]].isna().all(axis=None)
    shown = rows.query("n >= 25")
    assert ((shown["status"] == "undefined") == shown["ci_low"].isna()).all()
    assert ((shown["status"] == "invalid") == shown.eval("ci_low < -1e-12 or ci_high > 1 + 1e-12")).all()


def test_cascade_runs_from_need_to_effective_coverage(model, shared):
    steps = model.query(
        """select * from coverage_cascade where area_level = 0 and subgroup = 'all' and indicator = 'anc4'
        and measure = 'bp' order by step_order"""
    )
    coverage = reference(shared, "coverage.csv").query("area == 'national' and subgroup == 'all'")
    assert list(steps["step"]) == ["need", "contact", "linked_facility", "ready"]
    contact = coverage.set_index("indicator")["estimate"]["anc4"]
    np.testing.assert_allclose(steps["estimate"][[0, 1, 3]], [1, contact, 0.6293286327], atol=1e-9)
    assert steps["loss"].sum() == pytest.approx(1 - 0.6293286327)


def test_gap_between_richest_and_poorest(model):
    (gap,) = model.query(
        """select * from equity_gaps where area_level = 0 and indicator = 'anc1' and measure = 'bp'
        and gap = 'richest_poorest'"""
    ).itertuples()
    assert gap.estimate == pytest.approx(0.8906428075 - 0.7786901286)
    assert 0 < gap.ci_low < gap.estimate < gap.ci_high
    # Both subgroups use the same facilities, so their errors partly cancel.
    assert gap.se < np.hypot(0.0250981402, 0.0255106429)


def test_unmapped_sources_and_borrowing_are_findings(model):
    checks = model.query("select * from checks").set_index("check_name")
    unmapped = checks.loc["unmapped_source"]
    assert (unmapped["status"], unmapped["value"], unmapped["reference"]) == ("flag", 40, 2333)
    assert "respondent's home" in unmapped["message"]
    assert list(checks.loc["borrowed_readiness", ["area", "subject"]]) == ["region 3", "anc.gov_health_post"]


def test_explain_leads_to_both_surveys(model, healthcov):
    keys = "area_id=ZZZ indicator=anc4 measure=bp facility_type=all subgroup=all method=score"
    done = healthcov("-p", model.root, "explain", "effective_coverage", *keys.split())
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in ("area_share", "ZZIR62DT.ZIP", "ZZFC62FLSP_synthetic.DTA"))
