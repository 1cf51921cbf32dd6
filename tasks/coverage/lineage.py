"""Where the routine denominators and administrative coverage came from."""

from ...schemas.tables.core import CHECKS
from ...schemas.tables.coverage import ADMIN_COVERAGE
from ...schemas.tables.evidence import REFERENCE_COVERAGE
from . import reference
from .admin import lineage as admin
from .targets import lineage as targets

EXPLAINERS = targets.EXPLAINERS | {
    ADMIN_COVERAGE: admin.explain_coverage,
    REFERENCE_COVERAGE: reference.explain_reference,
    CHECKS: lambda row: targets.explain_check(row) or admin.explain_check(row),
}
