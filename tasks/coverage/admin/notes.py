"""The sentences of `admin_coverage.note`. remarks.sql says where each applies, and gives its figures."""

from string import Formatter

from ....schemas.sql import literal

# By code, in the order of a note. A sentence whose figure is null is left out.
NOTES = {
    "own_count": "The denominator was made from this count, so the row measures nothing.",
    "services_alone": "The denominator was made from counts of services alone, so this is no independent measure: "
    "where few are served, it takes them for few people and overstates coverage.",
    "level_from_services": "A census gives the area's share, but the nation's births were made from counts of "
    "services. So this compares areas, and its level follows the national coverage in hmis_parameters.",
    "service_left_out": "The denominator leaves out this service: see combined_without.",
    "first_dose_left_out": "The denominator is that of DTP1, which leaves DTP1 out: see combined_without.",
    "fallback": "The preferred denominator cannot measure this count.",
    "part_of_cohort": "The programme's figures cover only part of the cohort of {cohort:persons}, so the doses are "
    "divided by its own target. The rest of the cohort may differ.",
    "restricted": "The programme's target is only part of the cohort of {cohort:persons}. Coverage is "
    "{whole_estimate:coverage} if no others were offered the vaccine, and higher if they were only not counted, so no "
    "row is preferred.",
    "small_target": "The programme's own target is only {stated_target:persons}: if the doses are from that part "
    "of the cohort, coverage is {own_estimate:coverage}.",
    "suspect": "The count is suspect: see checks.",
    "partial": "The count lacks blank values or absent areas.",
    "areas_absent": "Areas with no count of it make up about {absent_share:share} of the area.",
    "blanks": "{unreported} of {expected} expected values were blank, and {filled} of those were filled.",
    "closed_units": "Units taken as closed would add about {closed_count:persons} to the count, if they were "
    "only silent.",
    "areas_left_out": "The count leaves out areas that are not in the hierarchy.",
    "low_year": "The count is far below the {highest:persons} of its highest year: the service may have been "
    "new, halted or not recorded.",
    "large_adjustment": "The count was adjusted from {reported_numerator:persons} to {numerator:persons}; as "
    "reported, coverage is {reported_estimate:coverage}.",
    "over_100": "Coverage is well over 100%: the count is too high or the denominator too low.",
    "part_of_area": "The HMIS may cover only part of the area.",
    "summed": "The count is the sum of the areas below.",
    "part_of_year": "Part of a year.",
    "chained_infants": "The denominator is {births:persons} births x (1 - nmr) x (1 - pnmr) from "
    "hmis_parameters, not the {infants:persons} surviving infants that WPP's IMR gives in target_population.",
    "vaccine_target": "The denominator is the programme's target for this vaccine, which target_population "
    "lacks.",
    "shared_target": "DTP1 and DTP3 share one target: that of DTP3, where the programme gave it.",
    "last_years_infants": "The denominator is the surviving infants of the year before.",
    "infants_stand_in": "Surviving infants stand in for children in their second year.",
    "other_sum_below": "The preferred denominators of the areas below add up to {denominator_below:persons}.",
}
_FORMATS = {
    "": "{}",
    "persons": "persons({})",
    "share": "printf('%.0f%%', 100 * {})",
    "coverage": "printf('%.1f%%', 100 * {})",
}


def note_expression() -> str:
    """SQL for the note of a row of `remarks`."""
    sentences = ", ".join(f"if({code}, {_sentence(words)}, null)" for code, words in NOTES.items())
    return f"nullif(concat_ws(' ', {sentences}), '')"


def _sentence(words: str) -> str:
    parts = []
    for text, figure, form, _ in Formatter().parse(words):
        parts += [literal(text), *([_FORMATS[form or ""].format(figure)] if figure else [])]
    return " || ".join(parts)


def says(note: str | None, code: str) -> bool:
    """Whether a published note holds the sentence of this code."""
    return all(text in (note or "") for text, *_ in Formatter().parse(NOTES[code]))
