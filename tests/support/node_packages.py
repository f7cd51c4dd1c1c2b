"""Pinned npm packages for the tests that run other people's JavaScript."""
import fcntl
import filecmp
import shutil
import subprocess

from support import BUILD


def node_modules(source):
    """Installs what the folder's package-lock.json pins under the build folder, unless it is there."""
    folder = BUILD / source.name
    folder.mkdir(exist_ok=True)
    lock_file, installed = source / "package-lock.json", folder / "installed.json"
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (installed.exists() and filecmp.cmp(lock_file, installed, shallow=False)):
            for file in (source / "package.json", lock_file):
                shutil.copy(file, folder)
            subprocess.run(["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"],
                           cwd=folder, check=True)
            shutil.copy(lock_file, installed)
    return folder / "node_modules"
