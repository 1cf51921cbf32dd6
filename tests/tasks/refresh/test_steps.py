from healthcov.schemas.settings import Settings
from healthcov.tasks.refresh.step_inputs import step_inputs
from healthcov.tasks.refresh.steps import all_steps


def test_a_step_reads_only_what_earlier_steps_write():
    steps = all_steps()
    assert len({step.name for step in steps}) == len(steps)
    for at, step in enumerate(steps):
        earlier = {table for before in steps[:at] for table in before.writes}
        computed = {table for table in step.reads if table.layer != "input"}
        assert computed <= earlier, step.name


def test_steps_declare_the_settings_that_they_use(demo_release, monkeypatch):
    """A section left out of `sections` would leave stale results in place when it changes."""
    used = set()

    def watched(self, name):
        used.add(name)
        return object.__getattribute__(self, name)

    for step in all_steps():
        if step.one_country_at_a_time:
            continue
        with (
            step_inputs(demo_release.folder, step.reads, ["XEX"], step.uses_records) as inputs,
            monkeypatch.context() as patch,
        ):
            used.clear()
            patch.setattr(Settings, "__getattribute__", watched, raising=False)
            step.compute(inputs)
        assert used & set(Settings.model_fields) <= {*step.sections, "countries"}, step.name
