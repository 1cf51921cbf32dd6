"""Where the preferred denominators and the figures of coverage came from."""

from ...schemas.tables.core import CHECKS
from ...schemas.tables.coverage import ADMIN_COVERAGE
from ...schemas.tables.coverage_estimates import COVERAGE_ESTIMATES
from ...schemas.tables.evidence import REFERENCE_COVERAGE
from . import reference
from .admin import lineage as admin
from .estimates import lineage as estimates
from .targets import lineage as targets

EXPLAINERS = targets.EXPLAINERS | {
    ADMIN_COVERAGE: admin.explain_coverage,
    REFERENCE_COVERAGE: reference.explain_reference,
    COVERAGE_ESTIMATES: estimates.explain_estimate,
    CHECKS: lambda row: (
        targets.explain_check(row)
        or admin.explain_check(row)
        or estimates.explain_check(row)
        or reference.explain_check(row)
    ),
}
