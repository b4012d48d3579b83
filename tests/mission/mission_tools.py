"""What the tests of the closed loop share."""

import locomanip
from locomanip import _core
from locomanip.control import PERIOD, ControlMode
from locomanip.mission import SimulatorLink

SEARCH_TIME = 0.5  # s, charged for every search, so that runs do not depend on the machine


def simulated(name, robot=None, overrides=None, **options):
    scenario = locomanip.load_scenario(name, robot=robot, overrides=overrides)
    return SimulatorLink(scenario, search_time=SEARCH_TIME, **options)


def kinds(recording):
    return [event.kind for event in recording.events]


def drive(link, seconds, read=lambda readings: readings, sight=lambda sighted: [sighted]):
    """Like `link.wait`, with the senses passed through these. Returns the commands."""
    commands = []
    for _ in range(round(seconds / PERIOD)):
        commands.append(link.controller.sense(_core.SensorReading(*read(link.world.readings()))))
        for sighted in link.world.sightings():
            for each in sight(sighted):
                link.controller.see(_core.Sighting(*each))
        if link.controller.status().mode == ControlMode.WAITING:
            link.world.hold()
        else:
            link.world.step(commands[-1])
    return commands


def set_off(link):
    """Looks, and starts a plan from the believed state."""
    link.wait(1.0)
    known = link.controller.snapshot()
    start = locomanip.State(known.rest_positions[:6], known.rest_positions[6:], known.object_positions)
    plan = locomanip.plan(link.scenario, start=start)
    link.controller.execute(_core.Plan(plan.scene, plan.motion))
    return plan
