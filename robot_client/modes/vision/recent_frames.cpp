#include "robot_client/modes/vision/recent_frames.h"

#include "lib/base/wkb.h"
#include "lib/connection/bytea_array.h"

namespace errand::client {
namespace {

constexpr size_t kRecentFrameCount = 10;
constexpr double kGapMetres = 1.5;
constexpr double kSharpTurn = 0.8;

}  // namespace

void RecentFrames::add(const Shot& shot, const Pose& moved) {
  const double metres = norm(moved.position());
  if (metres > kGapMetres || std::abs(moved.yaw) > kSharpTurn) clear();
  if (frames_.size() == kRecentFrameCount) frames_.pop_front();
  frames_.push_back({shot.descriptor(), frames_.empty() ? 0 : frames_.back().metres + metres});
}

std::optional<Fix> RecentFrames::match_near(int64_t floor_id, const Pose& pose, double reach) {
  return ask("errand._route_near($4, $5, $6, $7) n, errand.match_frames($1, n.route, n.position, $7, $2)",
             {floor_id, point_wkb(pose.position()).bytes, pose.yaw, reach});
}

std::optional<Fix> RecentFrames::match_anywhere() {
  return ask("errand.match_frames($1, spacing => $2)", {});
}

std::optional<Fix> RecentFrames::ask(const std::string& matches, const connection::Parameters& more) {
  std::vector<std::span<const uint8_t>> window;
  for (const Frame& frame : frames_) window.emplace_back(frame.descriptor);
  const double spacing =
      (frames_.back().metres - frames_.front().metres) / std::max(1.0, static_cast<double>(size()) - 1);
  connection::Parameters parameters{connection::bytea_array(window), spacing, frames_.back().descriptor};
  parameters.insert(parameters.end(), more.begin(), more.end());
  const connection::Result found = robot_.db().plan("SELECT p.*, m.confidence FROM " + matches +
                                                        " m, errand.route_pose(m.route, m.position, $3) p "
                                                        "WHERE p.floor_id IS NOT NULL AND p.fit IS NOT NULL",
                                                    parameters);
  if (found.empty()) return std::nullopt;
  const connection::Row row = found[0];
  return Fix{row["floor_id"].integer(), {row["x"].real(), row["y"].real(), row["yaw"].real()},
             row["sideways"].real(),    row["turn"].real(),
             row["fit"].real(),         row["confidence"].real()};
}

}  // namespace errand::client
