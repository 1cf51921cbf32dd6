"""Who needs each service."""

from ....schemas.settings import MethodSettings
from ....schemas.settings.hmis import USUAL_TARGETS
from ...population.programme import vaccine_targets


def target_groups(settings: MethodSettings) -> dict[str, str]:
    """As in WHO's guide, where infants' vaccines go by those who survive a year."""
    usual = {code: group.replace("neonates", "infants") for code, group in USUAL_TARGETS.items()}
    return usual | vaccine_targets(settings.population) | settings.hmis.targets
