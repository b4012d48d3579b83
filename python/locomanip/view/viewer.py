"""3D playback in the browser."""

from __future__ import annotations

import contextlib
import io
import socket
import time
from collections.abc import Callable

import numpy as np
import viser

from locomanip.errors import InputError
from locomanip.scene import package_dirs
from locomanip.view import nodes, palette, timeline
from locomanip.view.history import interval_at, tree_edges
from locomanip.view.latches import describe_latches
from locomanip.view.stage import Placement, Stage
from locomanip.view.subject import Subject

_FRAME_PERIOD = 1 / 30  # s
_SPEEDS = {"0.1x": 0.1, "0.25x": 0.25, "0.5x": 0.5, "1x": 1.0, "2x": 2.0, "4x": 4.0}
_TOWARDS_CAMERA = (-0.5, -0.8, 0.35)
_WALL_OPACITY = 0.25


class Viewer:
    """Serves one subject. The browser's events only set controls; `update` alone changes the 3D scene."""

    def __init__(self, subject: Subject, host: str, port: int) -> None:
        self._subject = subject
        self._stage = Stage(subject.scene, package_dirs())
        self.server = _start_server(host, port)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self.server.get_port()}"
        self._switches: list[tuple[viser.GuiCheckboxHandle, Callable[[bool], None]]] = []
        self._drawn: object = None
        try:
            self._add_scene()
            self._add_panel()
            self.update(0.0)
        except BaseException:
            self.close()
            raise

    def serve(self) -> None:
        """Until Ctrl-C."""
        try:
            last = time.monotonic()
            while True:
                time.sleep(_FRAME_PERIOD)
                now = time.monotonic()
                if self.server.get_clients():
                    self.update(now - last)
                last = now
        except KeyboardInterrupt:
            self.close()

    def close(self) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            self.server.stop()

    def update(self, elapsed: float) -> None:
        """Advances the playback by `elapsed` seconds, and draws what the controls ask for."""
        now = 0.0 if self._player is None else self._player.advance(elapsed)
        wanted = (now, [box.value for box, _ in self._switches])
        if wanted == self._drawn:
            return
        with self.server.atomic():
            for (_, apply), value in zip(self._switches, wanted[1], strict=True):
                apply(value)
            self._draw(now)
        self._drawn = wanted

    def _add_scene(self) -> None:
        scene, stage = self.server.scene, self._stage
        nodes.add_floor(scene, stage.scene["goal"])
        self._robot = nodes.BodyNodes(scene, "/robot", stage.robot, palette.ROBOT)
        self._object = nodes.BodyNodes(scene, "/object", stage.object, palette.OBJECT)
        self._world = nodes.BodyNodes(scene, "/world", stage.world, palette.WORLD, _WALL_OPACITY)
        start = stage.start()
        marks = stage.contact_marks(start.object)
        self._marks = nodes.MarkNodes(scene, marks)
        self._forces = nodes.ForceNodes(scene, len(stage.scene["robot"]["limbs"]))
        subject, story = self._subject, self._subject.story
        self._planned = self._believed = None
        if subject.run or (story and story.recording.plans):
            self._planned = nodes.GhostNodes(scene, "/plan", stage, palette.PLANNED)
        if story and story.truth and story.estimate:
            self._believed = nodes.GhostNodes(scene, "/estimate", stage, palette.ESTIMATED)
        points = [*stage.tips(start.robot), *(mark.position for mark in marks)]
        if track := subject.plan or subject.track:
            points += list(track.base_pose[:, :3])
        low, high = np.min(points, axis=0), np.max(points, axis=0)
        camera, distance = self.server.initial_camera, 1.2 + 0.5 * np.linalg.norm(high - low)
        camera.look_at = (low + high) / 2
        camera.position = (low + high) / 2 + distance * np.array(_TOWARDS_CAMERA)

    def _add_panel(self) -> None:
        gui, subject = self.server.gui, self._subject
        gui.configure_theme(control_width="large", show_logo=False, show_share_button=False)
        gui.main_panel.dock_right()
        gui.set_panel_label("locomanip")
        gui.add_html(timeline.lines([subject.title, *subject.summary()]))
        contacts = [(i, contact["name"]) for i, contact in enumerate(subject.scene["object"]["contacts"], 1)]
        self._player = None
        if schedule := subject.story or subject.plan:
            self._player = _Player(gui, subject.duration)
            self._playhead = gui.add_html("")
            plans = timeline.plans_and_events(subject.story) if subject.story else ""
            gui.add_html(plans + timeline.schedule(schedule))
            contacts.insert(0, (-1, "ground"))
        gui.add_html(timeline.legend(contacts))
        self._status = gui.add_html("")
        if subject.story:
            with gui.add_folder("Events"):
                self._log = gui.add_html("")
        with gui.add_folder("Show"):
            self._add_switches()

    def _add_switches(self) -> None:
        def add(label: str, initial: bool, apply: Callable[[bool], None], usable: bool = True) -> None:
            self._switches.append((self.server.gui.add_checkbox(label, initial, disabled=not usable), apply))

        def visibility(node: viser.SceneNodeHandle) -> Callable[[bool], None]:
            return lambda shown: setattr(node, "visible", shown)

        def show_collision_shapes(shown: bool) -> None:
            for body in (self._robot, self._object, self._world):
                body.show_collision_shapes(shown)

        plan, moves = self._subject.plan, self._subject.track is not None
        add("Collision shapes", False, show_collision_shapes)
        add("Object contacts", not moves, visibility(self._marks.root))
        add("Obstacles", True, visibility(self._world.root))
        if moves:
            add("Forces", True, visibility(self._forces.root))
        if plan is not None:
            edges = tree_edges(plan)
            tree = nodes.add_floor_lines(self.server.scene, "/tree", edges, palette.TREE)
            add("Search tree", False, visibility(tree), usable=len(edges) > 0)
        if self._planned:
            add("Planned motion", True, visibility(self._planned.root))
        if self._believed:
            add("Estimate", False, visibility(self._believed.root))

    def _draw(self, now: float) -> None:
        subject, story, stage = self._subject, self._subject.story, self._stage
        placement = stage.at(subject.track, now) if subject.track else stage.start()
        self._robot.place(placement.robot)
        self._object.place(placement.object)
        self._marks.place(stage.contact_marks(placement.object))
        self._draw_contacts(placement, now)
        if self._planned:
            planned = subject.plan_at(now)
            self._planned.place(stage.at(*planned) if planned else None)
        if self._believed and story and story.estimate:
            self._believed.place(stage.at(story.estimate, now))
        if schedule := story or subject.plan:
            rows = len(schedule.limb_names) + bool(story)
            self._playhead.content = timeline.playhead(rows, schedule.duration, subject.plan_time(now))
        if story:
            self._log.content = timeline.log(story.events, len(story.events_until(now)))

    def _draw_contacts(self, placement: Placement, now: float) -> None:
        subject, tips = self._subject, self._stage.tips(placement.robot)
        limbs, places = subject.scene["robot"]["limbs"], subject.scene["object"]["contacts"]
        if subject.track is None:
            self._forces.place(tips, [-1 if limb["foot"] else 0 for limb in limbs], np.zeros_like(tips))
            return
        contacts, forces = subject.contacts_at(now)
        self._forces.place(tips, contacts, forces)
        touching = [
            f"{limb['name']} on {places[contact - 1]['name']}: {np.linalg.norm(force):.0f} N"
            for limb, contact, force in zip(limbs, contacts, forces, strict=True)
            if contact > 0
        ]
        words = ["; ".join(touching) or "No limb on the object"]
        words += describe_latches(subject.scene, subject.track, now)
        if run := subject.run:
            words.append(
                f"base {100 * np.linalg.norm(run.base_error[interval_at(run.time, now)]):.1f} cm off"
            )
        if subject.story and (error := subject.story.estimate_error_at(now)) is not None:
            words.append(f"estimate {100 * error:.1f} cm off")
        self._status.content = timeline.lines([" · ".join(words)])


class _Player:
    """The play button, the speed and the time slider."""

    def __init__(self, gui: viser.GuiApi, duration: float) -> None:
        self._time, self._playing = 0.0, False
        self._sought: list[float] = []  # filled by the server's thread
        self._button = gui.add_button("Play", icon=viser.Icon.PLAYER_PLAY)
        self._speed = gui.add_dropdown("Speed", list(_SPEEDS), initial_value="1x")
        self._slider = gui.add_slider("Time [s]", 0.0, max(round(duration, 2), 0.01), 0.01, 0.0)

        # Coroutines run in the order of their events; plain functions would go to a thread pool.
        @self._button.on_click
        async def _(_: object) -> None:
            self._play(not self._playing)

        @self._slider.on_update
        async def _(event: viser.GuiEvent[viser.GuiSliderHandle[float]]) -> None:
            if event.client is not None:
                self._play(False)
                self._sought.append(event.target.value)

    def advance(self, elapsed: float) -> float:
        while self._sought:
            self._time = self._sought.pop(0)
        if self._playing:
            self._time = (self._time + elapsed * _SPEEDS[self._speed.value]) % self._slider.max
            self._slider.value = round(self._time, 2)  # type: ignore[misc]  # viser's types hide the setter
        return self._time

    def _play(self, playing: bool) -> None:
        self._playing = playing
        self._button.label = "Pause" if playing else "Play"
        self._button.icon = viser.Icon.PLAYER_PAUSE if playing else viser.Icon.PLAYER_PLAY


def _start_server(host: str, port: int) -> viser.ViserServer:
    """On `port`, or on the next free one."""
    try:  # viser waits for ever on an address that it cannot bind
        socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--host {host}: cannot listen there: {getattr(error, 'strerror', error)}") from None
    with contextlib.redirect_stdout(io.StringIO()):  # its banner
        return viser.ViserServer(host, port, verbose=False)
