"""Why a search found nothing, in words. Nothing here runs until a search has failed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from locomanip import _core
from locomanip.plans.verification import Check
from locomanip.scene import Scenario
from locomanip.search.causes import reach, rejections, setbacks, strength, travel, way
from locomanip.search.causes.evidence import FAIR_TRY, Evidence
from locomanip.search.search import Search

_MOST_CAUSES = 3


def explain_failure(
    scenario: Scenario, model: _core.Model, search: Search, rejected: Sequence[Check], seconds: float
) -> str:
    """`rejected` is what the plans that reached the goal failed on."""
    evidence = Evidence(scenario, model, search, rejected)
    lines = [
        f"no plan found in {seconds:.1f} s and {search.statistics.extensions} extensions.",
        f"Cause: {_cause(evidence)}.",
        f"Closest: {_describe_closest(evidence)}.",
    ]
    if search.statistics.failures:
        lines.append(f"Most extensions were stopped by: {_most_common(search.statistics.failures)}.")
    if rejected:
        names = Counter(check.name for check in rejected)
        lines.append(f"Plans that reached the goal failed the final check on: {_most_common(names)}.")
    return "\n".join(lines)


def _cause(evidence: Evidence) -> str:
    """The first finding, from what no search could overcome down to what merely stopped this one."""
    if cause := way.walled_off(evidence) or travel.stopped_short(evidence) or rejections.recurring(evidence):
        return cause
    if cause := setbacks.cannot_move(evidence):
        return cause
    if cause := reach.untouchable(evidence) or strength.too_weak(evidence):
        return evidence.behind_latch(cause)
    if (
        evidence.space.base_goal
        and evidence.search.statistics.extensions >= FAIR_TRY
        and (cause := way.walled_off(evidence, nearby=True) or travel.stopped_short(evidence, nearby=True))
    ):
        return f"{cause}. Any way round lies beyond the bounds in `sampling`"
    if not evidence.has_stalled:
        return f"too little time: {rejections.single(evidence) or 'nothing so far rules a plan out'}"
    return evidence.behind_latch(
        reach.springs_back(evidence)
        or reach.leaves_reach(evidence)
        or rejections.single(evidence)
        or setbacks.at_the_front(evidence)
        or "not known; the search stopped making progress"
    )


def _most_common(causes: Counter[str]) -> str:
    return ", ".join(f"{cause} ({number})" for cause, number in causes.most_common(_MOST_CAUSES))


def _describe_closest(evidence: Evidence) -> str:
    point, space = evidence.search.closest.point, evidence.space
    parts = [
        f"{evidence.position(i - 3, point[i])}, {abs(point[i] - target):.2f} from its goal"
        for i, target in space.object_goal.items()
    ]
    if space.base_goal:
        distance = math.dist(point[:2], space.base_goal)
        parts.append(f"the base at ({point[0]:.2f}, {point[1]:.2f}), {distance:.2f} m from its goal")
    return "; ".join(parts)
