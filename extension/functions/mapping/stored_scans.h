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

// A floor's scans. `run_ids`, `seqs` and `poses` run parallel to `runs`, whose robots index `robots`.
struct StoredRuns {
  std::vector<mapping::Run> runs;
  std::vector<world::Id> run_ids;
  std::vector<std::vector<int64_t>> seqs;
  mapping::RunPoses poses;  // only from placed_runs()
  std::vector<ScanningRobot> robots;
};

// The runs of `first_robot` come first.
StoredRuns all_runs(world::Id floor, std::optional<world::Id> first_robot = std::nullopt);
// Only the scans that the last build placed.
StoredRuns placed_runs(world::Id floor);
// A robot's scan by its number in scan_poses.
std::optional<mapping::Scan> numbered_scan(world::Id floor, world::Id robot, int64_t seq);

// Reads and checks three columns: x, y and yaw.
Pose pose_in(const pg::Row& row, int first_column);

}  // namespace errand::functions
