"""The mission's parameters: one set for every task."""

from dataclasses import dataclass, field

from locomanip.search.settings import SearchSettings


@dataclass(frozen=True)
class MissionSettings:
    tries: int = 5  # failures in a row that bring the goal no nearer
    searches: int = 4  # in a row that find nothing
    refusals: int = 3  # of a latched joint to give, after which it is locked
    most_plans: int = 40
    time_limit: float = 5.0  # s, of a first search; each failure in a row adds half as much again
    splice_lead: float = 1.2  # s, that a search has while the robot goes on
    search: SearchSettings = field(default_factory=lambda: SearchSettings(clearance=0.04))

    # Off only to study what each is for.
    detect_contacts: bool = True
    observe_forces: bool = True
    use_sightings: bool = True
    follow_object: bool = True
    may_step: bool = True
    use_felt: bool = True
    replan: bool = True
