"""Write the demo's settings and input files."""

from pathlib import Path

import numpy as np

from .demography import write_demography
from .facilities import write_facility_survey
from .family_planning import write_family_planning
from .files import DemoFile
from .geography import write_areas
from .hmis import write_hmis
from .programme import write_programme
from .published_figures import write_published_figures
from .recodes import write_household_surveys
from .truth import SEED, make_truth
from .vaccination_surveys import write_vaccination_surveys

WRITERS = (
    write_demography,
    write_programme,
    write_hmis,
    write_household_surveys,
    write_facility_survey,
    write_family_planning,
    write_vaccination_surveys,
    write_published_figures,
)


def write_demo(folder: Path, seed: int = SEED) -> list[DemoFile]:
    """Write healthcov.toml and `inputs/` in a project folder, and return the files to ingest."""
    inputs = folder / "inputs"
    inputs.mkdir(parents=True, exist_ok=True)
    (folder / "healthcov.toml").write_bytes(Path(__file__).with_name("healthcov.toml").read_bytes())
    truth = make_truth(seed)
    written = write_areas(inputs)
    for stream, write in enumerate(WRITERS):
        written += write(truth, inputs, np.random.default_rng([seed, stream]))
    return written
