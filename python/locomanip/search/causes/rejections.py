"""What the plans that reached the goal failed on."""

from __future__ import annotations

from collections import Counter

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
    return f"{meaning}: {count} plans reached the goal and were turned down; one {_describe(mildest)}"


def single(evidence: Evidence) -> str | None:
    if not evidence.rejected:
        return None
    return f"a plan reached the goal, but {_describe(evidence.rejected[0])}"


def _describe(check: Check) -> str:
    if check.name not in _RESERVES:
        return f"failed on {check}"
    return (
        f"asked a lasting {check.value:.3g} {check.unit} of {check.where}, "
        f"and {check.limit:.3g} {check.unit} is allowed"
    )
