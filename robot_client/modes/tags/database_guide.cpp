#include "robot_client/modes/tags/database_guide.h"

#include <utility>

#include "robot_client/api/tags.h"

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
  for (const api::FloorTag& tag : api::tags_near(robot_.db(), uid, kLearnWithin))
    known_[tag.uid] = Known{{tag.uid, tag.at, tag.spacing}, tag.floor_id};
}

std::vector<tags::Landmark> DatabaseGuide::route(const tags::Landmark& read, const Pose& from, Point goal) {
  planned_at_revision_ = robot_.session().revision();
  std::vector<tags::Landmark> marks;
  Polyline line;
  for (const api::FloorTag& tag : api::plan_tag_drive(robot_.caller(), goal, from, read.uid)) {
    line.push_back(tag.at);
    marks.push_back({tag.uid, tag.at, read.spacing});
  }
  // The goal is a tag that was in reach when the trip began.
  if (line.empty() || distance(line.back(), goal) > read.spacing / 2) return {};
  blockers_ = traffic_.reserve_route(read, line, precedence_);
  if (!blockers_.empty()) return {};
  if (floor_id_) robot_.record_plan(*floor_id_, line);
  return marks;
}

Pose DatabaseGuide::pose_from_tags(const tags::Landmark& first, const tags::Landmark& second) {
  return api::pose_from_tags(robot_.db(), first.uid, second.uid);
}

void DatabaseGuide::begin_leg(int64_t precedence) {
  precedence_ = precedence;
  blockers_.clear();
}

void DatabaseGuide::before_step(const tags::Landmark& last_read, double within) {
  has_lost_route_ |= !traffic_.hold(last_read, within);
}

bool DatabaseGuide::carry_on(const Pose& believed) {
  if (floor_id_) robot_.set_whereabouts(*floor_id_, believed);
  robot_.let_watches_look();
  // The world has changed: stop, so that the trip is planned again.
  return std::exchange(planned_at_revision_, robot_.session().revision()) == robot_.session().revision() &&
         !std::exchange(has_lost_route_, false);
}

}  // namespace errand::client
