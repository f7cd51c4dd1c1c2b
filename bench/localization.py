"""Laser localisation on public logs: accuracy and processor time, against MRPT's particle filter."""
import re
import resource
import shutil
import tempfile
from pathlib import Path

import numpy as np

from harness import figure, have_shared_data, heading, ratio, scratch_database
from localization_trial import RAW_LOGS, Trial, positions_in
from process_usage import cpu_seconds
from scan_logs import Array
from support import Database

# The other log is only reported: it was kept out of view while the localizer was tuned.
JUDGED = ("intel", "freiburg-079")
# Those of the example that MRPT ships for such logs, with three changes in its favour: it draws no 3D scenes, a
# greater KLD_epsilon makes do with fewer particles, and it looks at PEER_BEAMS beams, not at every twentieth.
PEER_BEAMS = 36
PEER_SETTINGS = """
[KLD_options]
KLD_binSize_PHI_deg=10
KLD_binSize_XY=0.10
KLD_delta=0.01
KLD_epsilon=0.05
KLD_maxSampleSize=40000
KLD_minSampleSize=150
[PF_options]
PF_algorithm=0
resamplingMethod=0
adaptiveSampleSize=1
BETA=0.5
sampleSize=1
[DummyOdometryParams]
minStdXY=0.15
minStdPHI=2
[LocalizationExperiment]
map_file=map.simplemap
rawlog_file=drive.rawlog
logOutput_dir=peer
3DSceneFrequency=-1
particles_count=40000
init_PDF_mode=0
init_PDF_min_x=-1000
init_PDF_max_x=1000
init_PDF_min_y=-1000
init_PDF_max_y=1000
[MetricMap]
occupancyGrid_count=1
[MetricMap_occupancyGrid_00_creationOpts]
resolution=0.05
[MetricMap_occupancyGrid_00_insertOpts]
maxDistanceInsertion=15
maxOccupancyUpdateCertainty=0.55
considerInvalidRangesAsFreeSpace=1
[MetricMap_occupancyGrid_00_likelihoodOpts]
likelihoodMethod=4
LF_decimation={decimation}
LF_stdHit=0.20
LF_maxCorrsDistance=0.30
LF_zHit=0.95
LF_zRandom=0.05
LF_maxRange=80
"""


def timed(db: Database, *command: object, folder: Path) -> tuple[str, float]:
    """What a program prints, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = db.run(*command, cwd=folder, timeout=3600, input="").stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def server_seconds(db: Database) -> float:
    """What the server spends on handing out the map, which errand is charged for."""
    before = cpu_seconds(db.backend_pid())
    db.rows("SELECT length(cells) FROM errand.floor_grid('F')")
    return cpu_seconds(db.backend_pid()) - before


def run_peer(db: Database, trial: Trial, folder: Path) -> tuple[Array, float]:
    """It gets the same scans, and makes its own kind of map of them. Converting the files is not timed."""
    beams = int(trial.scans[0].split()[0])
    for log, converter, output in ((trial.map_log, "carmen2simplemap", "map.simplemap"),
                                   (trial.log, "carmen2rawlog", "drive.rawlog")):
        # Without this line it takes the beams to be half a degree apart.
        (folder / "peer.log").write_text(f"PARAM laser_front_laser_resolution {180 / beams} host 0\n" + log.read_text())
        db.run(converter, "-q", "-w", "-i", "peer.log", "-o", output, cwd=folder)
    (folder / "peer.ini").write_text(PEER_SETTINGS.format(decimation=beams // PEER_BEAMS))
    printed, seconds = timed(db, "pf-localization", "peer.ini", folder=folder)
    positions = np.array(re.findall(r"PDF estimation: \(([-\d.]+),([-\d.]+)", printed), float)
    assert len(positions) == len(trial.scans), printed[-2000:]
    return positions, seconds


def main() -> None:
    if not have_shared_data():
        return
    for name in RAW_LOGS:
        with scratch_database() as db, tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            trial = Trial(db, name, folder)
            heading(f"{name}: {len(trial.scans)} scans from an unknown start, {len(trial.truth)} of them judged")
            printed, seconds = timed(db, "errand", "localize", "--scans", trial.log, "--floor", "F", folder=folder)
            seconds += server_seconds(db)
            ours = trial.score(positions_in(printed))
            figure("errand", str(ours), ours.near >= 0.95 and ours.wrong <= 0.002 if name in JUDGED else None)
            figure("  processor time for a scan", f"{seconds / len(trial.scans) * 1000:.2f} ms")
            if name not in JUDGED:
                continue
            if not shutil.which("pf-localization"):
                figure("pf-localization", "not installed; it is in mrpt-apps", False)
                continue
            positions, peer_seconds = run_peer(db, trial, folder)
            peer = trial.score(positions)
            figure("pf-localization", str(peer))
            figure("at least as accurate", "by all three figures",
                   ours.near >= peer.near and ours.wrong <= peer.wrong and ours.median <= peer.median)
            ratio("processor time", seconds, peer_seconds, 5)


if __name__ == "__main__":
    main()
