"""A job is one run among several, described by plain data so that any launcher can send it."""

import multiprocessing
import os
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from harness.config import load_config
from harness.errors import EXPECTED, termination_as_interrupt
from harness.formats.stored_run import LAUNCHER, RUNS
from harness.report import tables
from harness.report.terminal import Terminal
from harness.runs import runner


@dataclass(frozen=True)
class Job:
    """`swept` has its value of each key that varies. `parent` is the folder of all the jobs."""

    name: str
    arguments: Sequence[str]
    swept: dict[str, Any] = field(default_factory=dict)
    parent: Path = Path()
    is_alone: bool = False
    directory: str = field(default_factory=os.getcwd)

    @property
    def folder(self) -> Path:
        return self.parent / RUNS / self.name

    @property
    def error_file(self) -> Path:
        """Its last line is the cause. A file works the same for every launcher."""
        return self.parent / LAUNCHER / f"{self.name}.error"

    def run(self) -> None:
        """A failure is written down and not raised, so that the other jobs go on."""
        os.chdir(self.directory)
        terminal = Terminal()
        try:
            config = load_config(self.arguments)
            threads = config.threads or (None if self.is_alone else 1)
            config = replace(config, output=self.folder, threads=threads)
            results = runner.run(config, Terminal(quiet=True))
            terminal.say(f"{self.name}: {tables.headline(results)}")
        except EXPECTED as error:
            self.error_file.write_text(tables.printable(f"{error}".replace("\n", " ")), "utf-8")
        except Exception:
            terminal.complain(text := traceback.format_exc())
            self.error_file.write_text(tables.printable(text), "utf-8")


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
                    job.error_file.write_text(f"its process ended with status {process.exitcode}")
    finally:
        for process, _ in running.values():
            process.terminate()
            process.join()


def _run_alone(job: Job) -> None:
    try:
        with termination_as_interrupt():
            job.run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
