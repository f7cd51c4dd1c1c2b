#include "lib/mapping/map_drawing.h"

#include <unordered_set>

#include "lib/base/cancel.h"
#include "lib/grid/components.h"
#include "lib/mapping/laser_model.h"
#include "lib/mapping/sonar_model.h"

namespace errand::mapping {
namespace {

struct PlacedScan {
  const Scan& scan;
  Pose sensor;
};

std::vector<PlacedScan> placed_scans(std::span<const Run> runs, const RunPoses& poses) {
  std::vector<PlacedScan> placed;
  for (size_t run = 0; run < runs.size(); ++run) {
    for (const size_t index : keyframe_indices(runs[run])) {
      const Scan& scan = runs[run].scans[index];
      placed.push_back({scan, poses[run][index].to_parent(scan.mount)});
    }
  }
  return placed;
}

Box area_seen(const std::vector<PlacedScan>& placed) {
  Box area;
  for (const auto& [scan, sensor] : placed) {
    poll_cancel();
    area.include(sensor.position());
    for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
      if (!scan.has_echo(beam)) continue;
      if (scan.is_sonar()) {
        const Box cone = sonar_bounds(scan, beam, sensor);
        area.include(cone.low);
        area.include(cone.high);
      } else {
        area.include(sensor.position() + polar(scan.ranges[beam], sensor.yaw + scan.angle(beam)));
      }
    }
  }
  return area;
}

}  // namespace

EvidenceGrid draw_map(std::span<const Run> runs, const RunPoses& poses, double resolution,
                      const Progress& progress) {
  const std::vector<PlacedScan> placed = placed_scans(runs, poses);
  EvidenceGrid evidence(area_seen(placed), resolution);
  LaserModel laser(evidence);
  double done = 0;
  for (const auto& [scan, sensor] : placed) {
    progress("drawing the map", done++ / static_cast<double>(placed.size()));
    if (scan.is_sonar()) {
      add_sonar_empty(evidence, scan, sensor);
    } else {
      laser.add(scan, sensor);
    }
  }
  for (const auto& [scan, sensor] : placed) {
    if (scan.is_sonar()) add_sonar_occupied(evidence, scan, sensor);
  }
  return evidence;
}

grid::OccupancyGrid draw_floor_grid(std::span<const Run> runs, const RunPoses& poses, double resolution,
                                    const Progress& progress) {
  grid::OccupancyGrid map = draw_map(runs, poses, resolution, progress).decided();
  const grid::Components components{grid::BitGrid(map)};
  std::unordered_set<uint32_t> visited;
  for (const PlacedScan& placed : placed_scans(runs, poses)) {
    const Point at = map.frame.to_grid(placed.sensor.position());
    // The sensor's own cell may hold a wall too.
    for (int i = 0; i < 9; ++i) {
      const grid::Cell cell{static_cast<int>(at.x) + i % 3 - 1, static_cast<int>(at.y) + i / 3 - 1};
      if (map.open(cell)) visited.insert(components.of(cell));
    }
  }
  for (int y = 0; y < map.frame.height; ++y) {
    poll_cancel();
    for (int x = 0; x < map.frame.width; ++x) {
      if (map.open({x, y}) && !visited.contains(components.of({x, y}))) map.at({x, y}) = grid::kUnknown;
    }
  }
  return map;
}

}  // namespace errand::mapping
