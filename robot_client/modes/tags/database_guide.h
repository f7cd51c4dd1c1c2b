#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "robot_client/client/robot.h"
#include "robot_client/modes/tags/tag_traffic.h"

namespace errand::client {

// The pilot's questions, put to the database.
class DatabaseGuide : public tags::Guide {
 public:
  DatabaseGuide(Robot& robot, TagTraffic& traffic) : robot_(robot), traffic_(traffic) {}

  std::optional<tags::Landmark> landmark(const std::string& uid) override;
  std::vector<tags::Landmark> route(const tags::Landmark& read, const Pose& from, Point goal) override;
  Pose pose_from_tags(const tags::Landmark& first, const tags::Landmark& second) override;
  bool carry_on(const Pose& believed) override;
  void before_step(const tags::Landmark& last_read, double within) override;

  // The routes from now on are reserved with this precedence.
  void begin_leg(int64_t precedence);
  // The robots for which the last route was refused.
  const std::vector<api::Id>& blockers() const { return blockers_; }

  // Tags may have been moved or surveyed anew since the last trip.
  void forget_tags() { known_.clear(); }

 private:
  struct Known {
    tags::Landmark landmark;
    int64_t floor_id = 0;
  };

  void learn_tags_around(const std::string& uid);

  Robot& robot_;
  TagTraffic& traffic_;
  int64_t precedence_ = 0;
  std::vector<api::Id> blockers_;
  bool has_lost_route_ = false;
  // Nothing for a uid that is no floor tag's.
  std::unordered_map<std::string, std::optional<Known>> known_;
  std::optional<int64_t> floor_id_;
  std::string planned_at_revision_;
};

}  // namespace errand::client
