"""What the plans that reached the goal failed on."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from locomanip.plans.verification import Check
from locomanip.search import reserve
from locomanip.search.causes.evidence import Evidence

_MEANINGS = {
    reserve.TORQUE: "the robot is too weak to do this with some reserve",
    reserve.FRICTION: "the feet have too little friction to do this with some reserve",
    reserve.TIPPING: "the robot is too light to do this with some reserve against tipping",
    "penetration": "the final check keeps finding a collision",
    "self-penetration": "the final check keeps finding a collision",
    "joint speed": "a joint is too slow",
    "static joint torque": "a joint is too weak",
}
_RESERVES = (reserve.TORQUE, reserve.FRICTION, reserve.TIPPING)
_LATEST = 300  # nodes


def recurring(evidence: Evidence) -> str | None:
    if len(evidence.rejected) < 2:
        return None
    ((name, count),) = Counter(check.name for check in evidence.rejected).most_common(1)
    if count < 2:
        return None
    alike = [check for check in evidence.rejected if check.name == name]
    ((where, _),) = Counter(check.where for check in alike).most_common(1)
    mildest = min((check for check in alike if check.where == where), key=lambda check: check.value)
    meaning = _MEANINGS.get(name, "the final check keeps failing")
    hope = "" if evidence.has_stalled else ". A longer search may find one that passes"
    example = _describe(evidence, mildest)
    return f"{meaning}: {count} plans reached the goal and were turned down; one {example}{hope}"


def single(evidence: Evidence) -> str | None:
    if not evidence.rejected:
        return None
    return f"a plan reached the goal, but {_describe(evidence, evidence.rejected[0])}"


def _with_obstacle_named(evidence: Evidence, check: Check) -> Check:
    """The check knows an obstacle by its link, which most of them share."""
    gaps = (gap for node in evidence.nodes[-_LATEST:] for gap in evidence.probe.object_gap(node.state))
    for gap in sorted(gaps, key=lambda gap: gap.distance):
        if gap.distance < 0 and check.where == f"object '{gap.first.link}' in obstacle '{gap.second.link}'":
            return replace(check, where=f"{evidence.name(gap.first)} in {evidence.name(gap.second)}")
    return check


def _describe(evidence: Evidence, check: Check) -> str:
    if check.where.startswith("object '"):
        check = _with_obstacle_named(evidence, check)
    if check.name not in _RESERVES:
        return f"failed on {check}"
    return (
        f"asked a lasting {check.value:.3g} {check.unit} of {check.where}, "
        f"and {check.limit:.3g} {check.unit} is allowed"
    )
