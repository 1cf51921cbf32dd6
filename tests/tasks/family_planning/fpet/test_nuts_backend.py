"""The sampler on a machine where JAX cannot start."""

import jax
import pytest

from healthcov.schemas.errors import HealthcovError
from healthcov.tasks.family_planning.fpet.nuts import Nuts


@pytest.mark.parametrize(
    ("platforms", "remedy"), [("cuda", "JAX_PLATFORMS is set to 'cuda'"), ("", "Reinstall")]
)
def test_a_backend_that_cannot_start_is_named_as_the_cause(monkeypatch, platforms, remedy):
    def no_devices():
        raise AssertionError

    monkeypatch.setattr(jax, "devices", no_devices)
    monkeypatch.setenv("JAX_PLATFORMS", platforms)
    with pytest.raises(HealthcovError, match=f"JAX cannot start its backend. {remedy}"):
        Nuts(lambda position, _: position.sum(), 1, ())
