"""PgBouncer in transaction mode in front of a private server, on a socket of its own."""
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SETTINGS = """
[databases]
* = host={server} port=5432
[pgbouncer]
listen_port = 5432
unix_socket_dir = {folder}
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = {backends}
max_client_conn = 1100
; Otherwise a client would mostly get back the backend that it had.
server_round_robin = 1
"""


@contextmanager
def pgbouncer(server: str, backends: int) -> Iterator[str]:
    """Yields the host to connect to."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        Path(folder, "users").write_text('"postgres" ""\n')
        Path(folder, "settings").write_text(SETTINGS.format(server=server, folder=folder, backends=backends))
        as_another_user = ["-u", "postgres"] if os.getuid() == 0 else []
        process = subprocess.Popen(["/usr/sbin/pgbouncer", *as_another_user, "-q", f"{folder}/settings"])
        try:
            while not Path(folder, ".s.PGSQL.5432").exists():
                assert process.poll() is None, "PgBouncer did not start"
                time.sleep(0.05)
            yield folder
        finally:
            process.kill()
            process.wait()
