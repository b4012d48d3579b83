import pytest

import locomanip


@pytest.fixture(scope="session")
def pull_plan():
    return locomanip.plan(locomanip.load_scenario("door-pull"), time_limit=600)
