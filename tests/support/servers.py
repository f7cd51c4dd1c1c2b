"""Servers of a test's own, which it may crash or replicate."""
import shlex
import subprocess
import uuid

from support import ROOT, Database


class Server:
    """A private server, or a streaming standby of one. As a context it runs, and is removed afterwards."""

    def __init__(self, primary=None, settings=()):
        self.name = "own-" + uuid.uuid4().hex[:12]
        self.primary, self.settings = primary, settings
        self.host = None

    def __enter__(self):
        if self.primary:
            self.control("follow", self.primary.name)
        self.start()
        return self

    def __exit__(self, *_):
        self.control("remove")

    def control(self, action, *arguments):
        return subprocess.run([ROOT / "scripts" / "server.sh", action, self.name, *arguments], check=True,
                              stdout=subprocess.PIPE, text=True).stdout

    def start(self):
        self.host = shlex.split(self.control("start", "fsync=off", *self.settings))[1].removeprefix("PGHOST=")

    def crash(self):
        self.control("stop", "immediate")

    def connect(self, database="postgres"):
        return Database(database, host=self.host)
