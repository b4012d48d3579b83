from pathlib import Path
from typing import NamedTuple

import pytest

import locomanip
from locomanip.cli import main


class Finished(NamedTuple):
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capfd):
    """Runs `locomanip` with these arguments, in this process."""

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Finished(status, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def door_plan():
    """A fresh plan of door-push, shared by all tests: do not change it."""
    return locomanip.plan(locomanip.load_scenario("door-push"))


@pytest.fixture(scope="session")
def door_plan_path(door_plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("door") / "door.plan"
    door_plan.save(path)
    return path


@pytest.fixture(scope="session")
def sample_plan_path():
    """A kept file of version 1: a tripod pushes a sprung drawer, with forces worked out by statics."""
    return Path(__file__).parent / "samples" / "version1.plan"


@pytest.fixture(scope="session", autouse=True)
def _own_mesh_store(tmp_path_factory):
    """Tests neither read nor fill the user's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield
