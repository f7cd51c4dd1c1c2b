#include <fmt/core.h>

#include "functions/grid/stored_grid.h"
#include "functions/world/names.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/localization/likelihood_field.h"
#include "lib/localization/localizer.h"
#include "pg/cache.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using localization::LikelihoodField;

constexpr size_t kMostBeamsOfScan = 10'000;
constexpr size_t kPoseNumbers = 3;

std::shared_ptr<const LikelihoodField> floor_field(const std::string& name) {
  const world::Id floor = floor_named(name);
  return pg::cached<const LikelihoodField>(
      {"likelihood", floor, ""}, pg::revision("grid", floor), [&](const auto&) {
        const std::optional<grid::Terrain> terrain = stored_terrain(floor);
        if (!terrain) throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map", name));
        return localization::likelihood_field(terrain->occupancy());
      });
}

std::optional<Pose> pose_argument(const pg::Field& field, const char* complaint) {
  if (field.null()) return std::nullopt;
  const std::vector<double> numbers = field.reals();
  require(numbers.size() == kPoseNumbers, complaint);
  return Pose{numbers[0], numbers[1], numbers[2]};
}

}  // namespace

ERRAND_FUNCTION(errand_localize_scans) {
  if (call.any_null(5)) return;
  const std::vector<float> ranges = call[1].floats();
  const std::vector<double> odometry = call[5].null() ? std::vector<double>(kPoseNumbers) : call[5].reals();
  require(odometry.size() % kPoseNumbers == 0, "odometry must have x, y and yaw for each scan");
  const size_t scans = odometry.size() / kPoseNumbers;
  if (scans == 0 && ranges.empty()) return;
  require(scans > 0 && ranges.size() % scans == 0, "ranges and odometry must have a row for each scan");
  const size_t beams = ranges.size() / scans;
  require(beams >= 1 && beams <= kMostBeamsOfScan, "a scan must have from 1 to 10000 ranges");

  localization::Scan scan{{},
                          pose_argument(call[7], "mount must be {x, y, yaw}").value_or(Pose{}),
                          call[2].real(),
                          call[3].real(),
                          call[4].real(),
                          {}};
  require(scan.max_range > 0, "max_range must be positive");
  require(
      std::abs(scan.angle_step) * static_cast<double>(beams - 1) <= 2.01 * std::numbers::pi,
      "a scan's beams may span at most a turn: give angle_step in radians, and odometry for several scans");
  localization::Localizer localizer(floor_field(call[0].text()));
  if (const std::optional<Pose> start = pose_argument(call[6], "start must be {x, y, yaw}"))
    localizer.set_pose(*start);

  for (size_t i = 0; i < scans; ++i) {
    poll_cancel();
    const std::span pose = std::span(odometry).subspan(i * kPoseNumbers);
    const std::span row = std::span(ranges).subspan(i * beams, beams);
    scan.odometry = {pose[0], pose[1], pose[2]};
    scan.ranges.assign(row.begin(), row.end());
    const auto [found, confidence] = localizer.update(scan);
    if (found) {
      call.add_row({i, found->x, found->y, found->yaw, confidence});
    } else {
      call.add_row({i, std::nullopt, std::nullopt, std::nullopt, confidence});
    }
  }
}

}  // namespace errand::functions
