#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/mapping/mapper.h"
#include "lib/world/place.h"
#include "pg/query.h"

namespace errand::functions {

struct ScanningRobot {
  world::Id id = 0;
  std::string name;
};

// A floor's scans. `seqs` and `poses` run parallel to `runs`, whose robots index `robots`.
struct StoredRuns {
  std::vector<mapping::Run> runs;
  std::vector<std::vector<int64_t>> seqs;
  mapping::RunPoses poses;  // as the last build placed them, as far as it did
  std::vector<ScanningRobot> robots;
};

enum class Scans {
  all,
  placed,       // only those that the last build placed
  of_new_runs,  // all those of the runs that have some which it did not
};

// First comes the run that fixes the frame: one that was placed if there is any, and of `reference` if
// possible.
StoredRuns read_runs(world::Id floor, Scans which, std::optional<world::Id> reference = std::nullopt);
// A robot's scan by its number in scan_poses.
std::optional<mapping::Scan> numbered_scan(world::Id floor, world::Id robot, int64_t seq);

// Reads and checks three columns: x, y and yaw.
Pose pose_in(const pg::Row& row, int first_column);

}  // namespace errand::functions
