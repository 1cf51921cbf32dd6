import numpy as np
import pytest

from healthcov.schemas.errors import InputError

HEADER = "country,year,indicator,area,facility_type,area_share,coverage,coverage_n,readiness,readiness_n\n"
CELLS = """\
KEN,2020,anc4,North,hospital,0.4,0.2,200,0.9,10
KEN,2020,anc4,North,post,0.4,0.5,200,0.5,20
KEN,2020,anc4,South,hospital,0.6,0.3,300,0.7,30
KEN,2020,anc4,South,post,0.6,0.4,300,,
KEN,2020,anc1,,hospital,1,0.6,100,1,12
KEN,2021,anc4,North,hospital,0.4,0.2,30,0.9,10
KEN,2021,anc4,South,hospital,0.3,0.2,20,0.9,10
KEN,2022,anc4,North,post,0.5,0.5,100,,
KEN,2022,anc4,South,post,0.5,0.5,100,0.2,10
KEN,2022,anc4,,post,,,,0.6,50
KEN,2023,anc4,North,post,0.005,,,0.4,10
KEN,2023,anc4,South,post,0.995,0.5,100,0.2,10
"""


@pytest.fixture(scope="module")
def project(make_project, refresh, tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "cells.csv"
    path.write_text(HEADER + CELLS)
    project = make_project('[effective_coverage]\npreferred_method = "rao_wu"')
    project.ingest(path)
    refresh(project)
    return project


def rows(project, year, indicator="anc4", method="score"):
    found = project.query(
        "select * from effective_coverage where year = ? and indicator = ? and method = ?",
        [year, indicator, method],
    )
    return found.set_index(["area", "facility_type"])


def test_cell_region_and_nation(project):
    found = rows(project, 2020, method="delta")
    assert found.loc[("North", "post"), "se"] ** 2 == pytest.approx(0.25 * 0.25 / 200 + 0.25 * 0.25 / 20)
    assert found.loc[("North", "all"), "estimate"] == pytest.approx(0.43)
    assert found.loc[("Kenya", "all"), "estimate"] == pytest.approx(0.4 * 0.43 + 0.6 * 0.41)
    assert found.loc[("Kenya", "all"), "n"] == 500


def test_an_empty_cell_borrows_and_says_so(project):
    found = rows(project, 2020)
    assert set(found.index[found["is_borrowed"]]) == {
        (a, t) for a in ("South", "Kenya") for t in ("post", "all")
    }
    assert rows(project, 2022).loc[("North", "post"), "estimate"] == pytest.approx(0.5 * 0.6)


def test_joint_variance_has_the_covariance_of_shares_and_of_a_borrowed_readiness(project):
    found = rows(project, 2020, method="delta_joint")
    assert found.loc[("North", "all"), "se_household"] ** 2 == pytest.approx((0.162 + 0.125 - 0.43**2) / 200)
    assert found.loc[("Kenya", "post"), "se_facility"] ** 2 == pytest.approx((0.2 + 0.24) ** 2 * 0.25 / 20)


def test_score_is_wilsons_interval_on_the_shrunk_variance(project):
    x, y, z, p = 60.5 / 101, 12.5 / 13, 1.96, 0.6
    n = x * y * (1 - x * y) / (y**2 * x * (1 - x) / 100 + x**2 * y * (1 - y) / 12)
    half = z * np.sqrt(p * (1 - p) / n + z**2 / (4 * n**2))
    limits = (p + z**2 / (2 * n) + np.array([-half, half])) / (1 + z**2 / n)
    found = rows(project, 2020, "anc1")
    assert len(found) == 2
    assert found.loc[("Kenya", "hospital"), ["ci_low", "ci_high"]].tolist() == pytest.approx(limits)


def test_score_stands_in_for_a_preferred_method_that_needs_records(project):
    assert set(project.query("select method from effective_coverage where is_preferred")["method"]) == {
        "score"
    }


def test_no_nation_from_part_of_it(project):
    found = rows(project, 2021)["status"].xs("all", level="facility_type")
    assert found.to_dict() == {"North": "small_sample", "South": "suppressed"}
    assert set(rows(project, 2023).index.get_level_values("area")) == {"South"}
    missing = project.query("select year, check_name from checks where check_name like 'cells%' order by all")
    assert missing.to_numpy().tolist() == [
        [2021, "cells_area_share"],
        [2023, "cells_area_share"],
        [2023, "cells_coverage"],
    ]


@pytest.mark.parametrize(
    ("lines", "column", "words"),
    [
        (["North,post,1,0.5,,0.5,10"], "coverage", "neither a sample size"),
        (["North,post,1,0.5,90,50,10"], "readiness", "1"),
        (["North,post,1,0.7,90,0.5,10", "North,hospital,1,0.6,90,0.5,10"], "coverage", "more than 1"),
        (["North,post,0.3,0.2,90,0.5,10", "North,hospital,0.7,0.2,90,0.5,10"], "area_share", "differs"),
    ],
)
def test_bad_cells_are_refused_with_their_place(make_project, tmp_path, lines, column, words):
    (tmp_path / "cells.csv").write_text(HEADER + "".join(f"KEN,2020,anc4,{line}\n" for line in lines))
    with pytest.raises(InputError) as refusal:
        make_project().ingest(tmp_path / "cells.csv")
    fault = refusal.value.faults[0]
    assert (fault.row, fault.column) == (2, column)
    assert words in str(fault)
