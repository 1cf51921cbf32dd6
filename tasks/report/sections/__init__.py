"""The sections of a page, in order. One that returns nothing is shown with the inputs that it needs."""

from .checklist import checklist
from .coverage import coverage_by_area
from .csection import csection
from .denominators import denominators
from .effective_coverage import effective_coverage
from .family_planning import family_planning
from .flags import all_findings
from .index import countries_table, index_summary
from .maps import maps
from .method_choice import method_choice
from .routine_data import routine_data
from .sources import sources_and_methods
from .summary import summary

COUNTRY_SECTIONS = {
    "summary": summary,
    "checklist": checklist,
    "method": method_choice,
    "denominators": denominators,
    "coverage": coverage_by_area,
    "hmis": routine_data,
    "maps": maps,
    "effective_coverage": effective_coverage,
    "csection": csection,
    "family_planning": family_planning,
    "findings": all_findings,
}
INDEX_SECTIONS = {"overview": index_summary, "countries": countries_table}
SHARED_SECTIONS = {"sources": sources_and_methods}
