#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "robot_client/client/robot.h"
#include "robot_client/modes/tags/pilot.h"

namespace errand::client {

// The pilot's questions, put to the database.
class DatabaseGuide : public tags::Guide {
 public:
  explicit DatabaseGuide(Robot& robot) : robot_(robot) {}

  std::optional<tags::Landmark> landmark(const std::string& uid) override;
  std::vector<tags::Landmark> route(const tags::Landmark& read, const Pose& from, Point goal) override;
  Pose pose_from_tags(const tags::Landmark& first, const tags::Landmark& second) override;
  bool carry_on(const Pose& believed) override;

  // Tags may have been moved or surveyed anew since the last trip.
  void forget_tags() { known_.clear(); }

 private:
  struct Known {
    tags::Landmark landmark;
    int64_t floor_id = 0;
  };

  void learn_tags_around(const std::string& uid);

  Robot& robot_;
  // Nothing for a uid that is no floor tag's.
  std::unordered_map<std::string, std::optional<Known>> known_;
  std::optional<int64_t> floor_id_;
  std::string planned_at_revision_;
};

}  // namespace errand::client
