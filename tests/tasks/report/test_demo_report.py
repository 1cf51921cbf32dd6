import pytest

TITLES = {
    "summary": ["Targets for", "Coverage in", "The findings that matter most", "What changed"],
    "checklist": [
        "Live births: programme against WPP",
        "Yearly growth",
        "Implied infant mortality",
        "DTP3: target, doses and coverage",
        "Coverage by vaccine",
    ],
    "method": ["National births over time", "by each method"],
    "denominators": ["Targets for", "How far the methods disagree", "by each method"],
    "coverage": ["coverage by area", "coverage by denominator"],
    "hmis": ["Completeness of reports", "DTP3: reported and adjusted"],
    "maps": ["DTP3 coverage", "Children with no DTP dose"],
    "effective_coverage": ["from need to ready care", "by region", "by wealth and residence"],
    "csection": ["by wealth"],
    "family_planning": ["mCPR, married women", "mCPR, all women", "Estimated modern use"],
    "findings": ["Flags"],
    "sources": ["Input files", "Methods"],
}


@pytest.fixture(scope="module")
def page(demo_folder, read_page):
    return read_page(demo_folder / "report.html")


@pytest.fixture(scope="module")
def run(demo_release):
    return demo_release.query


@pytest.mark.parametrize(("section", "titles"), TITLES.items())
def test_every_section_is_filled(page, section, titles):
    headings = [heading.text for heading in page.section(section).find("h3")]

    assert [title for title in titles if not any(title in heading for heading in headings)] == []


def test_the_checklist_has_nine_steps_and_flags_the_planted_faults(page):
    results = {step.split(".")[0]: result for step, result, _ in page.section("checklist").rows}

    assert list(results) == list("123456789")
    assert results["1"] == "Pass"
    assert {results[step] for step in "2345689"} == {"Flag"}


def test_every_chart_has_a_unit_a_word_on_intervals_and_sql_that_runs(page, run):
    for figure in page.find("figure"):
        assert all(
            chart.attributes["aria-label"] in figure.text
            for chart in figure.find("svg")
            if "role" in chart.attributes
        )
        assert "interval" in figure.text.lower(), figure.text
        assert len(run(figure.sql[0].split(";")[0])) > 0
    for sql in page.sql:
        run(sql)


@pytest.mark.parametrize("kind", ["Estimated", "Administrative"])
def test_the_sql_gives_the_figures_drawn(page, run, kind):
    figure = page.block(f"{kind} DTP3 coverage by area")

    rows = run(figure.sql[0])

    assert len(rows) == 36
    for area, estimate in zip(rows["area"], rows["estimate"], strict=True):
        assert f"{area} {estimate:.1%}" in figure.text.replace("*", "").replace("‡", "")


def test_the_summary_names_the_lowest_areas_beside_the_nation(page, run):
    lowest = run(page.block("Estimated DTP3 coverage by area").sql[0]).iloc[0]

    assert f"Lowest in DTP3: {lowest.area} {lowest.estimate:.1%}" in page.section("summary").text


def test_the_areas_targets_are_the_releases(page, run):
    table = page.section("denominators").block("Targets for")
    year = int(table.find("h3")[0].text[-4:])

    rows = run(f"from best_targets where area_level = 2 and year = {year} and target = 'surviving_infants'")

    assert {row[0]: row[3:] for row in table.rows} == {
        row.area: [f"{row.value:,.0f}", f"{row.ci_low:,.0f} to {row.ci_high:,.0f}"]
        for row in rows.itertuples()
    }


def test_mcpr_is_drawn_with_its_surveys_with_and_without_emus(page):
    legend = [entry.text for entry in page.block("mCPR, married women").find("li")]

    assert legend == ["Surveys alone", "Surveys and EMUs", "Survey"]


def test_the_page_is_self_contained(page):
    addresses = [e.attributes[name] for e in page.find() for name in ("href", "src") if name in e.attributes]

    assert all(address.startswith(("#", "data:")) for address in addresses)
    assert page.find("script") == []
