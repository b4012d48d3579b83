import pytest
from dataset_runs import arguments, plans_of

from locomanip.cli import main


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """The folder of the tests' sweep, made by one worker with nothing going wrong. Do not change it."""
    folder = tmp_path_factory.mktemp("dataset") / "reference"
    assert main(arguments(folder, "--workers", "1")) == 0
    assert len(plans_of(folder)) == 6
    return folder
