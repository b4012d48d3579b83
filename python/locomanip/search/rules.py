"""Which contact switches are worth solving from a node."""

from locomanip import _core
from locomanip.scene.records import SceneRecord
from locomanip.search.node import GROUND, KEEP, OPEN, Action, ContactState, Node

# Two more of the paper's rules always hold: a limb makes contact only from open, and only a gripper grasps.
PAPER_RULES = ("keep new contact", "one limb per point")
OUR_RULES = ("within reach", "facing the surface", "pushes help", "one foot off duty")


class Rules:
    def __init__(
        self,
        scene: SceneRecord,
        model: _core.Model,
        disabled: frozenset[str],
        shunned: frozenset[int] = frozenset(),
    ) -> None:
        self._model, self._shunned = model, shunned
        self._limbs = scene["robot"]["limbs"]
        self._contacts = scene["object"]["contacts"]
        self._task = scene["rules"]
        self._active = {*PAPER_RULES, *OUR_RULES} - disabled
        self.idle_contacts: ContactState = tuple(GROUND if limb["foot"] else OPEN for limb in self._limbs)

    def apply(self, contacts: ContactState, action: Action) -> ContactState:
        """The transition map."""
        if action == KEEP:
            return contacts
        touched = self.idle_contacts[action.limb] if action.contact == OPEN else action.contact
        return (*contacts[: action.limb], touched, *contacts[action.limb + 1 :])

    def has_foot_off_duty(self, contacts: ContactState) -> bool:
        return contacts.count(GROUND) < self.idle_contacts.count(GROUND)

    def has_idle_arm(self, contacts: ContactState) -> bool:
        return any(c == OPEN and limb not in self._task["barred_limbs"] for limb, c in enumerate(contacts))

    def _is_surface(self, contact: int) -> bool:
        return max(self._contacts[contact - 1]["half_size"]) > 0

    def may_end(self, contacts: ContactState) -> bool:
        """A plan ends on all its feet, unless the task forbids letting go."""
        return self._task["keep_contact"] or not self.has_foot_off_duty(contacts)

    def switches(self, node: Node) -> list[Action]:
        holding = [limb for limb, contact in enumerate(node.contacts) if contact > OPEN]
        actions = [Action(limb, OPEN) for limb in holding if self._may_break(node, limb, len(holding))]
        if self._task["touch_only_at_rest"] and not holding and node.object_moves:
            return actions
        for limb, contact, is_near, is_faced, helps in self._model.survey_reach(node.state, node.directions):
            if self._breaks("within reach", not is_near) or self._breaks("facing the surface", not is_faced):
                continue
            if not self._breaks("pushes help", not helps) and self._may_make(node, limb, contact):
                actions.append(Action(limb, contact))
        return actions

    def _breaks(self, rule: str, condition: bool) -> bool:
        return condition and rule in self._active

    def _may_break(self, node: Node, limb: int, holding: int) -> bool:
        if self._task["keep_contact"] and holding == 1:
            return False
        return not self._breaks("keep new contact", node.action.limb == limb)

    def _may_make(self, node: Node, limb: int, contact: int) -> bool:
        effector, place = self._limbs[limb], self._contacts[contact - 1]
        if node.contacts[limb] > OPEN or limb in self._task["barred_limbs"] or contact in self._shunned:
            return False
        if place["prehensile"] and not effector["prehensile"]:
            return False
        return not (
            self._breaks("one limb per point", contact in node.contacts and not self._is_surface(contact))
            or self._breaks("one foot off duty", effector["foot"] and self.has_foot_off_duty(node.contacts))
        )
