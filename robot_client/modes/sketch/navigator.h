// The deliberate layer: checks each landmark against the plan, and recovers when the sketch is wrong.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "robot_client/modes/sketch/memory.h"
#include "robot_client/modes/sketch/pilot.h"

namespace errand::sketch {

// One trip to one goal.
class Navigator {
 public:
  // `budget` is how many passages the robot may drive once things have not gone as planned.
  // With 0 it gives up at the first surprise, as the paper's robot does.
  Navigator(Memory& memory, const std::string& goal, int budget);

  // Call at the first landmark and after each passage. `arrival.landmark` is a key.
  void arrive(const Arrival& arrival);
  // The way to leave. None at the goal, or when giving up.
  std::optional<Heading> choose();
  // The passages that it means to drive, from the one just chosen on.
  const std::vector<RouteStep>& plan() const { return plan_; }
  // The robot leaves this way, whatever was chosen.
  void leave_by(Heading heading) { left_heading_ = heading; }

  bool at_goal() const { return here_ == goal_; }
  const std::string& reason_for_giving_up() const { return reason_; }
  // How the last passage differed from the plan; empty if it did not.
  const std::string& surprise() const { return surprise_; }

 private:
  using Doorway = std::pair<int, Heading>;

  void note_openings(const PerHeading<bool>& openings);
  void note_passage(const Doorway& left_by, const Arrival& arrival);
  bool lies_further_along(const Doorway& left_by) const;

  std::optional<Heading> head_for(const std::function<bool(int, Heading)>& is_wanted);
  std::optional<Heading> head_for_goal();
  std::optional<Heading> explore();
  std::optional<Heading> decide();
  std::optional<Heading> give_up(std::string reason);

  Memory& memory_;
  int goal_;
  int budget_;
  int here_ = kNoLandmark;
  std::optional<Heading> left_heading_;
  std::vector<RouteStep> plan_;

  bool recovering_ = false;
  int spent_ = 0;
  int sweeps_ = 0;
  std::set<Doorway> swept_;
  std::map<Doorway, int> overshoots_;
  std::string surprise_;
  std::string reason_;
};

}  // namespace errand::sketch
