"""100 seeded fetches on each of the three real maps: the system test of that name, at its full length."""
import os
import subprocess
import sys

from harness import have_shared_data, heading
from support import ROOT

if __name__ == "__main__" and have_shared_data():
    heading("100 seeded fetches on each real map")
    tests = ROOT / "tests" / "tasks" / "test_robot_maps.py"
    sys.exit(subprocess.run([sys.executable, "-m", "pytest", "-qs", str(tests), "-k", "seeded"],
                            env=dict(os.environ, ERRAND_FULL_RUN="1")).returncode)
