"""A job is one run among several, described by plain data so that any launcher can send it."""

import multiprocessing
import os
import threading
import time
import traceback
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from harness.config import Config, load_config
from harness.console import printable, tolerate_any_encoding
from harness.errors import EXPECTED
from harness.formats.stored_run import LAUNCHER, RUNS
from harness.interrupts import stop_on_signal
from harness.report import tables
from harness.report.terminal import Terminal
from harness.runs import runner
from harness.runs.locks import is_locked, locked

_INTERRUPTED = 130
# In seconds.
_WATCH_PAUSE, _STOP_PATIENCE = 0.1, 3


@dataclass(frozen=True)
class Job:
    """`swept` has its value of each key that varies. `parent` is the folder of all the jobs.

    If there is a `lifeline`, the job ends as soon as that file is no longer locked.
    """

    name: str
    arguments: Sequence[str]
    swept: dict[str, Any] = field(default_factory=dict)
    parent: Path = Path()
    is_alone: bool = False
    directory: str = field(default_factory=os.getcwd)
    lifeline: Path | None = None

    @property
    def folder(self) -> Path:
        return self.parent / RUNS / self.name

    @property
    def error_file(self) -> Path:
        """Its last line is the cause. A file works the same for every launcher."""
        return self.parent / LAUNCHER / f"{self.name}.error"

    @property
    def running_file(self) -> Path:
        """Locked while a job that has a lifeline runs."""
        return self.error_file.with_suffix(".running")

    def config(self) -> Config:
        config = load_config(self.arguments)
        threads = config.threads or (None if self.is_alone else 1)
        return replace(config, output=None, baseline=None, threads=threads)

    def run(self) -> None:
        """A failure is written down and not raised, so that the other jobs go on."""
        os.chdir(self.directory)
        tolerate_any_encoding()
        terminal = Terminal()
        try:
            with self._watching_lifeline():
                config = replace(self.config(), output=self.folder)
                results = runner.run(config, Terminal(quiet=True))
            terminal.say(f"{self.name}: {tables.headline(results)}")
        except EXPECTED as error:
            self.error_file.write_text(printable(f"{error}".replace("\n", " ")), "utf-8")
        except Exception:
            terminal.complain(text := traceback.format_exc())
            self.error_file.write_text(printable(text), "utf-8")

    @contextmanager
    def _watching_lifeline(self) -> Iterator[None]:
        """Launchers cannot all be told to stop their jobs, so each job looks out for itself."""
        if self.lifeline is None:
            yield
            return
        lifeline, is_done = self.lifeline, threading.Event()

        def watch() -> None:
            while is_locked(lifeline):
                if is_done.wait(_WATCH_PAUSE):
                    return
            if not is_done.is_set():
                os._exit(_INTERRUPTED)

        watcher = threading.Thread(target=watch, daemon=True)
        with locked(self.running_file, patience=_STOP_PATIENCE):
            try:
                watcher.start()
                yield
            finally:
                is_done.set()


@contextmanager
def stopping_with_this_process(jobs: Sequence[Job]) -> Iterator[list[Job]]:
    """The same jobs, which end when this block does, even if this process is killed."""
    lifeline = (jobs[0].error_file.parent / f"{uuid.uuid4().hex}.lifeline").resolve()
    try:
        with locked(lifeline):
            yield [replace(job, lifeline=lifeline) for job in jobs]
    finally:
        deadline = time.monotonic() + _STOP_PATIENCE
        while time.monotonic() < deadline and any(is_locked(job.running_file) for job in jobs):
            time.sleep(_WATCH_PAUSE)


def run_in_processes(jobs: Sequence[Job], workers: int) -> None:
    """Each has its own, so that one which is killed, as for its memory, takes no other with it."""
    # A fork server imports the libraries once, which saves each job several seconds.
    has_server = "forkserver" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("forkserver" if has_server else "spawn")
    if has_server:
        context.set_forkserver_preload([__name__, "algorithms.graphs"])
    waiting = list(jobs)
    running: dict[Any, Any] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                job = waiting.pop(0)
                process = context.Process(target=_run_alone, args=[job])
                process.start()
                running[process.sentinel] = process, job
            for sentinel in wait(running):
                process, job = running.pop(sentinel)
                process.join()
                if process.exitcode:
                    cause = f"its process ended with status {process.exitcode}"
                    job.error_file.write_text(cause, "utf-8")
    finally:
        for process, _ in running.values():
            process.terminate()
        for process, _ in running.values():
            process.join(_STOP_PATIENCE)
            process.kill()  # in compiled code, it may not heed the signal for minutes
            process.join()


def _run_alone(job: Job) -> None:
    try:
        with stop_on_signal():
            job.run()
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None
