#include "lib/mapping/map_drawing.h"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "lib/base/cancel.h"
#include "lib/grid/components.h"
#include "lib/mapping/laser_model.h"
#include "lib/mapping/sonar_model.h"
#include "lib/mapping/transients.h"

namespace errand::mapping {
namespace {

struct PlacedScan {
  size_t run;
  size_t index;
  const Scan& scan;
  Pose sensor;
};

std::vector<PlacedScan> placed_scans(std::span<const Run> runs, const RunPoses& poses) {
  std::vector<PlacedScan> placed;
  std::vector<size_t> oldest_first(runs.size());
  std::iota(oldest_first.begin(), oldest_first.end(), 0);
  std::ranges::stable_sort(oldest_first, {}, [&](size_t run) { return runs[run].id; });
  for (const size_t run : oldest_first) {
    if (poses[run].empty()) continue;
    for (const size_t index : keyframe_indices(runs[run])) {
      const Scan& scan = runs[run].scans[index];
      placed.push_back({run, index, scan, poses[run][index].to_parent(scan.mount)});
    }
  }
  return placed;
}

Box area_seen(const std::vector<PlacedScan>& placed) {
  Box area;
  for (const auto& [run, index, scan, sensor] : placed) {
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

void enter_scans(EvidenceGrid& evidence, const std::vector<PlacedScan>& placed, std::span<const Run> runs,
                 const RunPoses& poses, const Progress& progress) {
  LaserModel laser(evidence);
  std::vector<View> drive;
  double done = 0;
  for (const auto& [run, index, scan, sensor] : placed) {
    progress("drawing the map", done++ / static_cast<double>(placed.size()));
    if (scan.is_sonar()) continue;
    if (drive.empty() || drive.front().scan != runs[run].scans.data()) {
      evidence.clamp();
      drive.clear();
      for (size_t i = 0; i < poses[run].size(); ++i) drive.push_back({&runs[run].scans[i], poses[run][i]});
    }
    laser.add(without_transients(drive, index), sensor);
  }
  for (const auto add : {add_sonar_empty, add_sonar_occupied}) {
    for (const PlacedScan& one : placed) {
      if (one.scan.is_sonar()) add(evidence, one.scan, one.sensor);
    }
  }
}

void forget_unreached_floor(grid::OccupancyGrid& map, const std::vector<PlacedScan>& placed) {
  const grid::Components components{grid::BitGrid(map)};
  std::unordered_set<uint32_t> visited;
  for (const PlacedScan& one : placed) {
    const Point at = map.frame.to_grid(one.sensor.position());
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
}

}  // namespace

EvidenceGrid draw_map(std::span<const Run> runs, const RunPoses& poses, double resolution,
                      const Progress& progress) {
  const std::vector<PlacedScan> placed = placed_scans(runs, poses);
  EvidenceGrid evidence(frame_around(area_seen(placed), resolution));
  enter_scans(evidence, placed, runs, poses, progress);
  return evidence;
}

grid::OccupancyGrid draw_floor_grid(std::span<const Run> runs, const RunPoses& poses, double resolution,
                                    const Progress& progress) {
  grid::OccupancyGrid map = draw_map(runs, poses, resolution, progress).decided();
  forget_unreached_floor(map, placed_scans(runs, poses));
  return map;
}

grid::OccupancyGrid redraw_floor_grid(const grid::OccupancyGrid& base, std::span<const Run> runs,
                                      RunPoses poses, const Progress& progress) {
  const grid::Frame& old = base.frame;
  for (std::vector<Pose>& of_run : poses) {
    poll_cancel();
    for (Pose& pose : of_run) pose = old.origin.to_local(pose);
  }
  const std::vector<PlacedScan> placed = placed_scans(runs, poses);
  Box area = area_seen(placed);
  // With the margin, this is the old frame and no more.
  area.include(Point{1, 1} * ((kMarginCells + 0.5) * old.resolution));
  area.include(Point{old.width - kMarginCells - 0.5, old.height - kMarginCells - 0.5} * old.resolution);
  EvidenceGrid evidence(frame_around(area, old.resolution));
  enter_scans(evidence, placed, runs, poses, progress);

  grid::OccupancyGrid map = evidence.decided();
  const Point corner = map.frame.to_grid({0, 0});
  const auto lay_base = [&] {
    for (int y = 0; y < old.height; ++y) {
      poll_cancel();
      for (int x = 0; x < old.width; ++x) {
        const grid::Cell cell{x + static_cast<int>(std::lround(corner.x)),
                              y + static_cast<int>(std::lround(corner.y))};
        if (base.at({x, y}) == grid::kUnknown || !map.frame.contains(cell)) continue;
        const Evidence seen = evidence.at(map.frame.index(cell));
        const bool overruled = std::abs(seen.occupied - seen.empty) > kFirmEvidence &&
                               (seen.occupied > seen.empty) == base.open({x, y});
        if (!overruled) map.at(cell) = base.at({x, y});
      }
    }
  };
  lay_base();
  forget_unreached_floor(map, placed);
  lay_base();  // Floor that was on the map stays, whether these runs could get to it or not.
  map.frame.origin = old.origin.to_parent(map.frame.origin);
  return map;
}

}  // namespace errand::mapping
