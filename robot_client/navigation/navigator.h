#pragma once

#include "robot_client/client/locomotion.h"
#include "robot_client/navigation/follower.h"

namespace errand::navigation {

// Driving by the map: takes the robot along the database's plans, and decides what to do whenever it is
// stopped.
class Navigator : public client::Locomotion {
 public:
  Navigator(client::Robot& robot, double patience_seconds)
      : robot_(robot), patience_seconds_(patience_seconds) {}

  std::string mode() const override { return "map"; }
  void go_to(api::Id place_id, std::optional<Point> location, std::optional<double> yaw) override;
  void go_to_object() override;
  std::optional<Point> go_to_destination() override;
  bool rest(client::Rest how) override;

 private:
  // As far as the trip's next pick or drop, or to its end. Returns that step.
  api::Step travel(const api::Trip& trip, std::optional<double> yaw = std::nullopt);
  std::vector<api::Step> plan(const api::Trip& trip);
  std::vector<api::Step> by_the_quicker_lift(const api::Trip& trip, std::vector<api::Step> steps);
  // These return false when a new plan is needed.
  bool carry_out(const std::vector<api::Step>& steps, std::optional<double> yaw);
  bool drive(const Polyline& path, double beyond, Follower::Terms terms);
  bool take_lift(const api::Lift& lift, const Polyline& path, double beyond);
  bool has_really_arrived(Point goal);

  void stand(client::Rest how);
  void leave_queue();
  void ride(const api::Step& step);
  void call_lift(const api::Lift& lift);
  void call_lift_around_the_robot();
  std::vector<api::Id> book(api::Booking booking);
  void wait_for(const std::vector<api::Id>& blockers, double seconds, client::Rest how);
  void deal_with_obstacle();
  void give_up_if_blocked_here_too_long();
  void note_progress();
  void give_up_if_out_of_patience(const std::function<std::string()>& why) const;

  client::Robot& robot_;
  double patience_seconds_;
  Surroundings surroundings_{robot_};
  Doors doors_{robot_};
  Lifts lifts_{robot_};
  Follower follower_{robot_, surroundings_, doors_, lifts_};

  // The session's, when the present plan was made.
  std::string revision_;
  // How it has booked to stand, and at which revision.
  std::optional<std::pair<client::Rest, std::string>> resting_;
  // The lift that it has come up to, and whether it has joined the queue.
  std::optional<api::Id> approached_lift_;
  bool is_queueing_ = false;
  // The car of a lift whose queue it found too long.
  Polyline shunned_car_;
  // Where the robot last got on, how long ago, and what has gone wrong since.
  Point progress_mark_;
  program::Stopwatch stalled_;
  struct Block {
    Point at;
    program::Stopwatch since;
  };
  std::vector<Block> blocks_;
  int fruitless_stops_ = 0;
  int false_arrivals_ = 0;
  int refusals_ = 0;
};

}  // namespace errand::navigation
