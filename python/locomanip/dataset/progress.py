"""Progress on stderr: a bar on a terminal, and a line for each job anywhere else."""

from __future__ import annotations

from rich import progress
from rich.console import Console

from locomanip.dataset.reply import Reply
from locomanip.dataset.sweep import Job

_SPEED_WINDOW = 600  # s over which the remaining time is estimated


class ProgressDisplay:
    def __init__(self, total: int, success: str) -> None:
        self._success = success  # the outcome that is counted
        self._total, self._done, self._solved = total, 0, 0
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("{task.description}"),
            progress.TimeRemainingColumn(),
            console=self._console,
            transient=True,
            speed_estimate_period=_SPEED_WINDOW,
            disable=not self._console.is_terminal,
        )
        self._task = self._bar.add_task("", total=total)

    def __enter__(self) -> ProgressDisplay:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.stop()

    def skipped(self, outcome: str) -> None:
        self._count(outcome)
        # A reset keeps jobs of an earlier run out of the estimate of the speed.
        self._bar.reset(self._task, completed=self._done, description=f"{self._solved} {self._success}")

    def finished(self, job: Job, reply: Reply) -> None:
        self._count(reply.outcome)
        self._bar.update(self._task, completed=self._done, description=f"{self._solved} {self._success}")
        if reply.outcome != self._success or not self._console.is_terminal:
            reason = f": {' '.join(reply.row['reason'].split())}" if reply.row.get("reason") else ""
            self.note(f"[{self._done}/{self._total}] job {job.number} {reply.outcome}{reason}")

    def note(self, text: str) -> None:
        if self._console.is_terminal:
            self._console.print(text)
        else:  # much quicker, and this is done for every job
            print(text, file=self._console.file, flush=True)

    def _count(self, outcome: str) -> None:
        self._done += 1
        self._solved += outcome == self._success
