"""Speaks the driver protocol to errand-simulator, in place of a client."""
import json
import math
import subprocess

import pytest


class Simulator:
    def __init__(self, db, spawn, folder, name, *flags):
        self.report_file, self.log_file = folder / f"{name}.json", folder / f"{name}.log"
        with open(self.log_file, "w") as log:
            self.process = spawn("errand-simulator", "--name", name, "--sim-report", self.report_file, *flags,
                                 env=db.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True)
        self.calls = self.ask("hello", protocol=1)["calls"]

    def ask(self, op, **fields):
        print(json.dumps({"op": op, **fields}), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, self.log_file.read_text()
        self.last = json.loads(line)
        return self.last

    def finish(self):
        while self.last["status"] == "working":
            self.ask("wait")
        return self.last

    def do(self, op, **fields):
        self.ask(op, **fields)
        return self.finish()

    def set_off(self, *corners, **fields):
        path = [self.last["pose"][:2]]
        for x, y in corners:
            from_x, from_y = path[-1]
            pieces = math.ceil(math.dist(path[-1], (x, y)) / 0.5)
            path += [[from_x + (x - from_x) * piece / pieces, from_y + (y - from_y) * piece / pieces]
                     for piece in range(1, pieces + 1)]
        return self.ask("follow", **{"path": path, "released": len(path), **fields})

    def drive(self, *corners, **fields):
        self.set_off(*corners, **fields)
        return self.finish()

    def close(self):
        """Ends the simulator, and returns its report."""
        self.process.stdin.close()
        assert self.process.wait(60) == 0
        return json.loads(self.report_file.read_text())


@pytest.fixture(name="simulate")
def simulate_fixture(db, spawn, tmp_path):
    return lambda *flags, name="porter": Simulator(db, spawn, tmp_path, name, *flags)
