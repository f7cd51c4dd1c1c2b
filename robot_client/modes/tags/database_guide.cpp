#include "robot_client/modes/tags/database_guide.h"

#include <utility>

#include "lib/base/wkb.h"

namespace errand::client {
namespace {

// One query brings the tags of the next few metres, and a long trip does not fill the memory.
constexpr double kLearnWithin = 3;
constexpr size_t kMostKnown = 10'000;

}  // namespace

std::optional<tags::Landmark> DatabaseGuide::landmark(const std::string& uid) {
  if (!known_.contains(uid)) learn_tags_around(uid);
  const std::optional<Known>& known = known_[uid];
  if (!known) return std::nullopt;
  floor_id_ = known->floor_id;
  return known->landmark;
}

void DatabaseGuide::learn_tags_around(const std::string& uid) {
  if (known_.size() > kMostKnown) known_.clear();
  for (const connection::Row row : robot_.db().plan(R"(
      SELECT near.*, read.floor_id
      FROM errand.tag_locations read, errand._tag_landmarks(read.surface_id, read.location, $2) near
      WHERE read.uid = $1)",
                                                    {uid, kLearnWithin})) {
    const tags::Landmark near{row["uid"].text(), {row["x"].real(), row["y"].real()}, row["spacing"].real()};
    known_[near.uid] = Known{near, row["floor_id"].integer()};
  }
}

std::vector<tags::Landmark> DatabaseGuide::route(const tags::Landmark& read, const Pose& from, Point goal) {
  planned_at_revision_ = robot_.session().revision();
  std::vector<tags::Landmark> marks;
  Polyline line;
  for (const connection::Row row :
       robot_.db().plan("SELECT tag, x, y FROM errand.plan_tag_drive($1, $2, $3, $4, $5) ORDER BY seq",
                        {robot_.profile().name, point_wkb(goal).bytes, point_wkb(from.position()).bytes,
                         from.yaw, read.uid})) {
    line.push_back({row["x"].real(), row["y"].real()});
    marks.push_back({row["tag"].text(), line.back(), read.spacing});
  }
  // The goal is a tag that was in reach when the trip began.
  if (line.empty() || distance(line.back(), goal) > read.spacing / 2) return {};
  if (floor_id_) robot_.record_plan(*floor_id_, line);
  return marks;
}

Pose DatabaseGuide::pose_from_tags(const tags::Landmark& first, const tags::Landmark& second) {
  const connection::Row pose =
      robot_.db().plan("SELECT x, y, yaw FROM errand.pose_from_tags($1, $2)", {first.uid, second.uid})[0];
  return {pose["x"].real(), pose["y"].real(), pose["yaw"].real()};
}

bool DatabaseGuide::carry_on(const Pose& believed) {
  if (floor_id_) robot_.set_whereabouts(*floor_id_, believed);
  for (const auto& hook : robot_.behaviour().on_progress) hook();
  // The world has changed: stop, so that the trip is planned again.
  return std::exchange(planned_at_revision_, robot_.session().revision()) == robot_.session().revision();
}

}  // namespace errand::client
