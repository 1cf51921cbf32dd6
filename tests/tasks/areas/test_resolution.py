from itertools import permutations

import pytest

from healthcov.schemas.tables.core import AREAS
from healthcov.tasks.areas.listing import Listing, entries_of
from healthcov.tasks.areas.names import loose_name_key, name_key
from healthcov.tasks.areas.resolution import resolve_areas
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.refresh.step_inputs import step_inputs


def areas_file(*rows):
    """Each row is "area|parent|code|alias"."""
    return None, [
        dict(zip(("area", "parent", "code", "alias"), [*row.split("|"), "", "", ""], strict=False))
        for row in rows
    ]


def data_file(*rows):
    return "programme", areas_file(*rows)[1]


class Resolved:
    def __init__(self, *files):
        listings = []
        for number, (table, rows) in enumerate(files):
            rows = [row | {"source_row": at} for at, row in enumerate(rows, 2)]
            entries = entries_of(rows, lambda name: name == "Kenya", table is None)
            listings.append(Listing(str(number), f"file{number}.csv", number, table, entries))
        resolution = resolve_areas("KEN", "Kenya", listings)
        ids = resolution.tree.ids()
        self.parents = {ids[area]: ids[area.parent] for area in resolution.tree.areas}
        self.unplaced = {ids[area] for area in resolution.tree.areas if not area.is_placed}
        self.meant = {
            (name, parent) if parent else name: ids[a]
            for (*_, name, parent), a in resolution.meanings.items()
        }
        self.flags = [
            in_words(finding.message) for finding in resolution.findings if finding.status == "flag"
        ]


HIERARCHY = areas_file(
    "Coast", "Rift Valley", "Kwale|Coast|2", "Lamu|Coast|5", "Elgeyo-Marakwet|Rift Valley|28|Keiyo"
)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Murang'a", "MURANGA"),
        ("THARAKA - NITHI", "Tharaka Nithi"),
        ("Gbêkê", " gbeke "),
        ("Homabay", "Homa Bay"),
    ],
)
def test_case_accents_and_spacing_do_not_count(first, second):
    assert name_key(first) == name_key(second)


@pytest.mark.parametrize(
    ("first", "second"), [("Ward 1-11", "Ward 11-1"), ("काली", "कल"), ("Zone 1", "Zone 2"), ("=", "+")]
)
def test_different_names_stay_different(first, second):
    assert loose_name_key(first) != loose_name_key(second)


def test_names_match_by_spelling_level_word_alias_and_code():
    resolved = Resolved(HIERARCHY, data_file("KWALE County", "keiyo", "05", "", "Kenya"))
    assert resolved.meant == {
        "KWALE County": "KEN.kwale",
        "keiyo": "KEN.elgeyo-marakwet",
        "05": "KEN.lamu",
        "": "KEN",
        "Kenya": "KEN",
    }
    assert resolved.parents["KEN.kwale"] == "KEN.coast"


def test_a_misspelt_name_is_kept_apart_with_the_nearest_name_proposed():
    resolved = Resolved(HIERARCHY, data_file("Kwale", "Elegeyo Marakwet"))
    assert resolved.unplaced == {resolved.meant["Elegeyo Marakwet"]} == {"KEN.elegeyo-marakwet"}
    [message] = resolved.flags
    assert "file1.csv, row 3" in message and "If it is 'Elgeyo-Marakwet'" in message


def test_without_a_hierarchy_an_area_is_a_child_of_the_nation():
    resolved = Resolved(data_file("Kwale", "Lamu"), data_file("Kwale County", "Lamu"))
    assert (resolved.parents, resolved.unplaced, resolved.flags) == (
        {"KEN.kwale": "KEN", "KEN.lamu": "KEN"},
        set(),
        [],
    )


def test_without_a_hierarchy_a_near_name_is_still_flagged():
    [message] = Resolved(data_file("Kwale", "Mombasa"), data_file("Kwale", "Mombassa")).flags
    assert "If it is 'Mombasa'" in message


def test_a_list_of_aliases_is_no_hierarchy():
    resolved = Resolved(data_file("Kwale", "Mombassa"), areas_file("Mombasa|||Mombassa"))
    assert (resolved.meant["Mombassa"], resolved.unplaced) == ("KEN.mombasa", set())


def test_the_order_of_ingestion_does_not_matter():
    files = [HIERARCHY, areas_file("KWALE||2", "LAMU||5", "ELEGEYO||28"), data_file("Elegeyo", "Lamu")]
    outcomes = [Resolved(*order) for order in permutations(files)]
    assert all(
        (r.parents, r.meant, r.flags) == (Resolved(HIERARCHY).parents, outcomes[0].meant, [])
        for r in outcomes
    )
    assert outcomes[0].meant["Elegeyo"] == "KEN.elgeyo-marakwet"


def test_codes_of_another_numbering_are_not_trusted():
    resolved = Resolved(HIERARCHY, areas_file("Kwale|Coast|5", "Lamu|Coast|2"), data_file("2"))
    assert (resolved.meant["2"], len(resolved.parents)) == ("KEN.kwale", 5)


def test_a_city_beside_its_district_is_another_area():
    resolved = Resolved(data_file("Lilongwe", "Dedza"), data_file("Lilongwe", "Lilongwe City"))
    assert resolved.meant["Lilongwe"] != resolved.meant["Lilongwe City"]
    alone = Resolved(data_file("Nairobi", "Lamu"), data_file("Nairobi City", "Lamu"))
    assert alone.meant["Nairobi"] == alone.meant["Nairobi City"]


def test_a_region_and_a_district_of_one_name_are_two_areas():
    resolved = Resolved(data_file("Kigoma Region"), data_file("Kigoma District"))
    assert resolved.meant["Kigoma Region"] != resolved.meant["Kigoma District"]


def test_a_name_that_two_areas_have_is_never_guessed():
    twins = areas_file("Central|North", "Hill|North", "Central|South")
    with_parents = Resolved(twins, data_file("Central|North", "Central|South"))
    assert with_parents.meant == {
        ("Central", "North"): "KEN.north.central",
        ("Central", "South"): "KEN.south.central",
    }
    alone = Resolved(twins, data_file("Central", "Hill"))
    assert alone.unplaced == {alone.meant["Central"]}
    assert "the one in 'North' or the one in 'South'" in alone.flags[0]


def test_a_county_named_as_its_province_is_told_by_the_files_level():
    hierarchy = areas_file("Kisumu|Kisumu", "Siaya|Kisumu", "Kwale|Coast")
    assert Resolved(hierarchy).parents["KEN.siaya"] == "KEN.kisumu"
    assert Resolved(hierarchy, data_file("Kisumu", "Kwale")).meant["Kisumu"] == "KEN.kisumu.kisumu"
    assert Resolved(hierarchy, data_file("Kisumu", "Coast")).meant["Kisumu"] == "KEN.kisumu"


def test_a_later_hierarchy_moves_an_area_and_says_so():
    resolved = Resolved(HIERARCHY, areas_file("Kwale|Coast", "Lamu|Rift Valley"))
    assert resolved.parents["KEN.lamu"] == "KEN.rift-valley"
    assert "under 'Coast' in another file" in resolved.flags[0]


def test_parents_in_a_circle_are_a_finding():
    resolved = Resolved(areas_file("A|B", "B|A"))
    assert len(resolved.unplaced) == 1 and "lies within it" in resolved.flags[0]


def test_a_dhis2_parent_may_come_in_a_later_page():
    pages = (
        areas_file("Ngelehun|YuQRtpLP10I|DiszpKrYNg8"),
        areas_file("Badjia|O6uvpzGd5pu|YuQRtpLP10I", "Bo||O6uvpzGd5pu"),
    )
    assert Resolved(*pages).parents == {"KEN.ngelehun": "KEN.badjia", "KEN.badjia": "KEN.bo", "KEN.bo": "KEN"}


def test_a_hierarchy_may_arrive_after_the_data(make_project, write):
    project = make_project()
    header = "country,area,year,vaccine,target,doses\n"
    project.ingest(
        write(
            "p.csv",
            f"{header}KEN,Kwale,2023,bcg,10,9\nKEN,Lamu,2024,bcg,20,9\nKEN,Lamu County,2024,bcg,21,9\n",
        )
    )
    project.ingest(write("a.csv", "country,area,parent\nKEN,Kwale,Coast\nKEN,Lamu,Coast\n"))
    project.refresh()
    levels = project.query("select area, area_level from areas")
    assert dict(levels.values) == {"Kenya": 0, "Coast": 1, "Kwale": 2, "Lamu": 2}
    # The two spellings disagree on the target, so neither is used, and they agree on the doses.
    lamu = project.query("select target, doses from programme_series where area = 'Lamu' and year = 2024")
    assert lamu["target"].isna().all() and lamu["doses"].tolist() == [9]
    assert len(project.query("select * from checks where check_name = 'area_spellings'")) == 1


def test_a_parent_that_another_page_names_is_not_made_twice(make_project, shared):
    project, dhis2 = make_project(), shared / "data" / "hmis" / "dhis2"
    project.ingest(
        [*dhis2.glob("visualizer/*.metadata.json"), *sorted(dhis2.glob("api-2.41/organisationUnits-*"))],
        country="SLE",
    )
    with step_inputs(project.folder, [AREAS]) as inputs:
        areas = inputs.frame(AREAS)
    assert areas[areas["area_level"] <= 2].groupby("area_level").size().tolist() == [1, 13, 152]


def test_the_nation_may_have_two_rows():
    resolved = Resolved(areas_file("Kenya", "Kenya||HfVjCurKxh2", "Kwale|Kenya"))
    assert (resolved.parents, resolved.flags) == ({"KEN.kwale": "KEN"}, [])


def test_another_file_settles_an_unclear_parent():
    by_name = areas_file(
        "Koya|North|k1", "Koya|South|k2", "Clinic|Koya|DiszpKrYNg8", "Ward|Hill", "Hill|North"
    )
    assert Resolved(by_name).unplaced == {"KEN.clinic"}
    settled = Resolved(by_name, areas_file("Koya|South|k2", "Clinic|k2|DiszpKrYNg8"))
    assert (settled.parents["KEN.clinic"], settled.unplaced, settled.flags) == ("KEN.south.koya", set(), [])


def test_a_name_misspelt_in_some_rows_is_flagged_with_the_right_proposal():
    misspelt = data_file(
        "Kwale", "Kwale", "Lamu", "Lamu", "Zone 1", "Zone 2", "Elgeyo-Marakwet", "Elgeyo-Marakwett"
    )
    for row in misspelt[1]:
        row["row_count"] = 2 if row["area"] in ("Kwale", "Lamu") else 1
    misspelt[1].extend(
        {"area": name, "parent": "", "row_count": 4} for name in ("North East", "North West", "Hill")
    )
    [message] = Resolved(misspelt).flags
    assert "may be 'Elgeyo-Marakwett' misspelt" in message
    assert any(
        "Marakwett'" in m and "If it is 'Elgeyo-Marakwet'" in m for m in Resolved(HIERARCHY, misspelt).flags
    )
