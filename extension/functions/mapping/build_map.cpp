#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "functions/grid/stored_grid.h"
#include "functions/mapping/store_build.h"
#include "functions/world/names.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/mapping/base_map.h"
#include "lib/mapping/map_drawing.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

constexpr size_t kContradictionsNamed = 5;
constexpr double kNoticeableMove = 0.5;  // metres: enough to put a station in a wall

// Sends a notice when a stage begins, and every second after that.
class ProgressNotices {
 public:
  void operator()(std::string_view stage, double done) {
    poll_cancel();
    const auto now = std::chrono::steady_clock::now();
    if (stage == stage_ && now < next_notice_) return;
    pg::notice(stage == stage_ ? fmt::format("{}: {:.0f}%", stage, 100 * done) : std::string(stage));
    stage_ = stage;
    next_notice_ = now + std::chrono::seconds(1);
  }

 private:
  std::string stage_;
  std::chrono::steady_clock::time_point next_notice_;
};

void check_reference(const StoredRuns& stored, const world::Robot& reference, const std::string& floor,
                     bool update) {
  const char* const scans = update ? "new scans" : "scans";
  if (stored.runs.empty()) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no {}", floor, scans),
                "Add some with errand import scans, errand-robot --map or errand.add_scan.");
  }
  if (std::ranges::count(stored.robots, reference.id, &ScanningRobot::id) > 0) return;
  std::vector<std::string> names;
  for (const ScanningRobot& robot : stored.robots) names.push_back(robot.name);
  throw Error(Fault::wrong_state,
              fmt::format("robot \"{}\" has no {} on floor \"{}\"", reference.name, scans, floor),
              fmt::format("The reference must be one of: {}.", fmt::join(names, ", ")));
}

grid::OccupancyGrid map_in_use(world::Id floor, const std::string& name) {
  const std::optional<grid::Terrain> terrain = stored_terrain(floor);
  if (!terrain) throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map to update", name));
  mapping::check_resolution(terrain->frame().resolution);
  return terrain->occupancy();
}

// Puts fixed runs that stand for the map before the others, as those of one more robot.
void prepend_views(StoredRuns& stored, const grid::OccupancyGrid& map) {
  const std::vector<mapping::Run> views = mapping::views_of(map, stored.robots.size());
  if (views.empty()) throw Error(Fault::wrong_state, "the map to update has no open floor");
  stored.runs.insert(stored.runs.begin(), views.begin(), views.end());
  stored.seqs.insert(stored.seqs.begin(), views.size(), {});
  stored.poses.insert(stored.poses.begin(), views.size(), {});
}

mapping::Solution solve_in_frame(StoredRuns& stored, const mapping::Progress& progress) {
  const bool update = stored.runs.front().fixed;
  if (!stored.poses.front().empty()) stored.runs.front().start = stored.poses.front().front();
  mapping::Solution solution =
      mapping::solve_runs(stored.runs, stored.robots.size() + (update ? 1 : 0), progress);
  for (size_t run = 0; run < stored.runs.size(); ++run) {
    if (stored.runs[run].fixed) solution.poses[run].clear();
  }
  const double moved = update ? 0 : mapping::keep_frame(solution, stored.poses);
  if (moved > kNoticeableMove) {
    pg::warning(fmt::format(
        "parts of the map are up to {:.1f} m from where the last build had them; check the places on it",
        moved));
  }
  return solution;
}

void warn_of_stray_runs(const StoredRuns& stored, const mapping::Solution& solution) {
  for (size_t i = 0; i < stored.runs.size(); ++i) {
    const mapping::Run& run = stored.runs[i];
    if (solution.joined[i]) continue;
    pg::warning(fmt::format("run {} of robot \"{}\" has no overlap with the rest of the map, {}", run.id,
                            stored.robots[run.robot].name,
                            solution.poses[i].empty() ? "and contradicts it at its start, so it is left out"
                                                      : "so only its start places it"));
  }
}

std::string describe_contradictions(const StoredRuns& stored,
                                    const std::vector<mapping::Contradiction>& found) {
  const auto visit = [&](const mapping::ScanIndex& at) -> std::string {
    if (stored.runs[at.run].fixed) return "the map in use";
    return fmt::format("scan {} of run {}", stored.seqs[at.run][at.scan], stored.runs[at.run].id);
  };
  std::vector<std::string> places;
  for (const mapping::Contradiction& place :
       std::span(found).first(std::min(found.size(), kContradictionsNamed))) {
    places.push_back(fmt::format("near ({:.1f}, {:.1f}), {} against {}", place.at.x, place.at.y,
                                 visit(place.later), visit(place.earlier)));
  }
  if (found.size() > places.size())
    places.push_back(fmt::format("and in {} more", found.size() - places.size()));
  return fmt::format("the map contradicts itself: {}", fmt::join(places, "; "));
}

void check_consistency(world::Id floor, const StoredRuns& stored, const mapping::Solution& solution,
                       bool force) {
  if (solution.contradictions.empty()) return;
  const std::string message = describe_contradictions(stored, solution.contradictions);
  if (force || !grid_frame(floor)) return pg::warning(message);
  throw Error(Fault::wrong_state, message,
              "The floor keeps its map. Drive over these places again, or delete the run that is wrong. "
              "--force, or force => true, stores the map as it is.");
}

}  // namespace

ERRAND_FUNCTION(errand_build_map) {
  const world::Id floor = floor_named(call[0].text());
  const world::Robot reference = robot_named(call[1].text());
  const bool trust_poses = call[2].boolean();
  const double resolution = call[3].real();
  const bool update = call[4].boolean();
  mapping::check_resolution(resolution);
  StoredRuns stored = read_runs(floor, update ? Scans::of_new_runs : Scans::all, reference.id);
  check_reference(stored, reference, call[0].text(), update);
  const grid::OccupancyGrid base = update ? map_in_use(floor, call[0].text()) : grid::OccupancyGrid();
  if (update && !trust_poses) prepend_views(stored, base);

  const mapping::Progress progress = ProgressNotices();
  const mapping::RunPoses by_odometry = mapping::dead_reckon(stored.runs);
  mapping::Solution solution;
  if (trust_poses) {
    solution.poses = by_odometry;
  } else {
    solution = solve_in_frame(stored, progress);
    warn_of_stray_runs(stored, solution);
    check_consistency(floor, stored, solution, call[5].boolean());
  }

  // The grid goes first: its lock makes two builds of one floor write in turn.
  store_map(floor, update ? mapping::redraw_floor_grid(base, stored.runs, solution.poses, progress)
                          : mapping::draw_floor_grid(stored.runs, solution.poses, resolution, progress));
  const size_t scans = store_poses(stored, solution.poses);
  if (!trust_poses) {
    store_calibrations(floor, reference.id, stored, solution, update);
    correct_parked_robots(floor, stored, by_odometry, solution.poses);
  }
  call.add_row({scans, stored.robots.size(), solution.loops, solution.rejected});
}

}  // namespace errand::functions
