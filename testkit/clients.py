"""Runs errand-robot with the simulator, and keeps each robot's log and report."""
import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from support import Database

Process = subprocess.Popen[Any]


class SimulatedClients:
    seconds_to_stop = 60

    def __init__(self, db: Database, spawn: Callable[..., Process], folder: Path) -> None:
        self.db, self.spawn, self.folder = db, spawn, folder
        self.running: dict[str, Process] = {}

    def start(self, name: str, *flags: object) -> Process:
        with open(self.folder / f"{name}.log", "a") as log:
            self.running[name] = self.spawn(
                "errand-robot", "--name", name, "--sim", "--sim-report", self.folder / f"{name}.json", *flags,
                env=self.db.env, stdout=log, stderr=subprocess.STDOUT)
        return self.running[name]

    def are_online(self) -> bool:
        return set(self.running) <= set(
            self.db.column("SELECT robot FROM errand.robot_status WHERE state IN ('idle', 'busy')"))

    def stop(self) -> int:
        """Stops them all, and returns the number of collisions and violations."""
        self.tell_to_stop()
        for name, process in self.running.items():
            assert process.wait(self.seconds_to_stop) == 0, self.log(name)
        return sum(self.report(name)["collisions"] + self.report(name)["violations"] for name in self.running)

    def tell_to_stop(self) -> None:
        for process in self.running.values():
            process.terminate()

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    def report(self, name: str) -> Any:
        return json.loads((self.folder / f"{name}.json").read_text())


@contextmanager
def spawning() -> Iterator[Callable[..., Process]]:
    """Starts background processes that are killed at the end."""
    started: list[Process] = []

    def start(*command: object, **options: Any) -> Process:
        started.append(subprocess.Popen([str(word) for word in command], **options))
        return started[-1]

    try:
        yield start
    finally:
        for process in started:
            process.kill()
            process.wait()
