#include <fmt/core.h>

#include "functions/mapping/stored_scans.h"
#include "functions/world/names.h"
#include "lib/base/error.h"
#include "lib/mapping/map_drawing.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

void return_evidence(pg::Call& call, std::span<const mapping::Run> runs, const mapping::RunPoses& poses,
                     double resolution) {
  const mapping::EvidenceGrid evidence = mapping::draw_map(runs, poses, resolution, mapping::unreported);
  const grid::Frame& frame = evidence.frame();
  call.add_row({pg::Bytes(evidence.probabilities()), frame.width, frame.height, frame.resolution,
                frame.origin.x, frame.origin.y, frame.origin.yaw, pg::Bytes(evidence.occupied_certainties()),
                pg::Bytes(evidence.empty_certainties())});
}

}  // namespace

ERRAND_FUNCTION(errand_scan_map) {
  const world::Id floor = floor_named(call[0].text());
  const bool corrected = call[1].boolean();
  mapping::check_resolution(call[2].real());
  const StoredRuns stored = read_runs(floor, corrected ? Scans::placed : Scans::all);
  if (stored.runs.empty()) return;
  return_evidence(call, stored.runs, corrected ? stored.poses : mapping::dead_reckon(stored.runs),
                  call[2].real());
}

ERRAND_FUNCTION(errand_local_map) {
  const auto scan =
      numbered_scan(floor_named(call[0].text()), robot_named(call[1].text()).id, call[2].integer());
  if (!scan) {
    throw Error(Fault::not_found, fmt::format("robot \"{}\" has no scan {} on floor \"{}\"", call[1].text(),
                                              call[2].integer(), call[0].text()));
  }
  const std::vector<mapping::Run> runs{{0, {}, {*scan}}};
  return_evidence(call, runs, mapping::dead_reckon(runs), call[3].real());
}

}  // namespace errand::functions
