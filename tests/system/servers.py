"""Servers of a test's own, which it may crash, replicate or put behind a pooler."""
import os
import shlex
import subprocess
import uuid
from pathlib import Path

from robots import wait_until
from support import ROOT, Database


class Server:
    """A private server, or a streaming standby of one. As a context it runs, and is removed afterwards."""

    def __init__(self, primary=None):
        self.name = "own-" + uuid.uuid4().hex[:12]
        self.primary = primary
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
        self.host = shlex.split(self.control("start", "fsync=off"))[1].removeprefix("PGHOST=")

    def crash(self):
        self.control("stop", "immediate")

    def connect(self, database="postgres"):
        return Database(database, host=self.host)


def start_pooler(spawn, folder, server_host, pool_size):
    """Runs PgBouncer in transaction mode on a socket in the folder, and returns libpq's options for it."""
    folder = Path(folder)
    (folder / "users").write_text('"postgres" ""\n')
    (folder / "pgbouncer.ini").write_text(f"""
[databases]
* = host={server_host} port=5432
[pgbouncer]
listen_port = 6432
unix_socket_dir = {folder}
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = {pool_size}
; Otherwise a client would mostly get back the backend that it had.
server_round_robin = 1
""")
    folder.chmod(0o777)
    as_another_user = ["-u", "postgres"] if os.getuid() == 0 else []
    spawn("/usr/sbin/pgbouncer", *as_another_user, "-q", folder / "pgbouncer.ini")
    wait_until((folder / ".s.PGSQL.6432").exists, 30)
    return {"host": str(folder), "port": 6432}
