"""300 seeded fetches by a robot that has only wheels and a laser, among furniture and people that its map lacks.

Usage: laser_fetches.py [SEED [FETCHES_A_PLAN [PLAN ...]]]
"""
import sys

from harness import figure, have_shared_data, heading, scratch_database
from physical_fetches import run_fetches

PLANS = ["Freiburg79_scan", "Freiburg101_scan", "lab_a_scan", "lab_c_scan", "lab_intel", "lab_ipa", "office_a",
         "office_c", "office_e", "office_h"]


def main(seed: int, each: int, plans: list[str]) -> None:
    heading("Fetches by laser, on furnished plans with bare maps")
    done = collisions = 0
    for plan in plans:
        with scratch_database() as db:
            outcome = run_fetches(db, plan, each, seed)
        report = outcome.report
        done += outcome.reasons.count(None)
        collisions += report["collisions"]
        figure(plan, f"{outcome.reasons.count(None)} done, {report['collisions']} collisions, "
               f"{report['distance']:,.0f} m in {report['seconds']:,.0f} s, "
               f"pose off by at most {report.get('largest_pose_error', 0):.2f} m")
        for number, reason in enumerate(outcome.reasons, 1):
            if reason:
                print(f"  task {number}: {reason}")
        for line in outcome.log.splitlines():
            if "ran into" in line:
                print(f"  {line}")
    figure("fetches done", f"{done} of {each * len(plans)}", done >= 0.99 * each * len(plans))
    figure("collisions with walls, furniture and people", str(collisions), collisions == 0)


if __name__ == "__main__" and have_shared_data():
    main(int(sys.argv[1]) if sys.argv[1:] else 1, int(sys.argv[2]) if sys.argv[2:] else 30, sys.argv[3:] or PLANS)
