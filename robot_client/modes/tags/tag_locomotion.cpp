#include "robot_client/modes/tags/tag_locomotion.h"

#include <fmt/core.h>

#include "robot_client/api/building.h"
#include "robot_client/modes/tags/database_guide.h"
#include "robot_client/modes/tags/tag_reader.h"

namespace errand::client {
namespace {

class DriverBody : public tags::Body {
 public:
  explicit DriverBody(Robot& robot) : robot_(robot) {}

  void turn(double angle) override { move(protocol::request("turn").set("angle", angle)); }
  void advance(double distance) override { move(protocol::request("advance").set("distance", distance)); }
  std::vector<std::string> read_tags() override { return client::read_tags(robot_); }

 private:
  // Being blocked needs no answer here: no new tag comes, and the pilot probes for a way.
  void move(const protocol::Message& request) {
    const protocol::Message reply = robot_.perform(request);
    if (reply.is("failed")) throw TaskFailed(reply.text_or("reason", "the robot cannot move"));
  }

  Robot& robot_;
};

class TagLocomotion : public Locomotion {
 public:
  TagLocomotion(Robot& robot, double patience_seconds)
      : robot_(robot),
        body_(robot),
        right_(robot, patience_seconds),
        traffic_(robot, right_),
        guide_(robot, traffic_),
        pilot_(body_, guide_, robot.profile().start ? robot.profile().start->pose : Pose{}) {}

  std::string mode() const override { return "tags"; }
  void check_driver() const override {
    robot_.require_calls("driving by tags", {"turn", "advance", "read_tags"});
  }

  void go_to(api::Id place_id, std::optional<Point> location, std::optional<double> /*yaw*/) override {
    guide_.forget_tags();
    // A halt gives up all but the spot.
    traffic_.stand(pilot_.anchor(), true);
    const tags::TripCounts before = pilot_.counts();
    tags::TripEnd end = tags::TripEnd::stopped;
    Goal goal;
    double nearest = HUGE_VAL;
    // Where the world has changed under a trip, goal_in finds another goal or says what is in the way.
    for (int dead_ends = 0;
         end == tags::TripEnd::stopped || (end == tags::TripEnd::no_route && ++dead_ends < 3);) {
      goal = goal_in(place_id, location);
      end = drive(goal.tag, right_.precedence());
      if (const double left = distance(pilot_.anchor().at, goal.tag); left < nearest) {
        nearest = left;
        right_.renew_patience();
      }
      if (guide_.blockers().empty()) continue;
      give_way(std::vector(guide_.blockers()));
      end = tags::TripEnd::stopped;
    }
    if (end == tags::TripEnd::lost) throw RobotLost("the robot is lost: the tags it reads lead it nowhere");
    if (end == tags::TripEnd::no_route)
      throw TaskFailed("no route leads on from the tag that the robot reads");
    const api::Profile& body = robot_.profile();
    pilot_.close_in(goal.touched, body.radius, body.radius + body.reach);
    traffic_.stand(pilot_.anchor(), true);

    const tags::TripCounts& after = pilot_.counts();
    if (after.advanced == before.advanced) return;
    robot_.note("trip", fmt::format("{:.2f} m, {} replans, {} relocations", after.advanced - before.advanced,
                                    after.replans - before.replans, after.relocations - before.relocations));
  }

  bool rest(Rest how) override {
    if (how != Rest::fixed && !std::exchange(has_looked_, true)) pilot_.look();
    const std::optional<TagTraffic::Refuge> refuge =
        how == Rest::fixed ? std::nullopt : traffic_.refuge(pilot_.anchor());
    traffic_.stand(pilot_.anchor(), !refuge);
    if (refuge) make_room(*refuge);
    return true;
  }

  bool doubt_pose() override {
    pilot_.doubt_pose();
    return true;
  }

  void go_to_object() override {
    const api::Object object = robot_.task_object();
    if (!object.place_id) throw TaskFailed("its object has been taken away");
    go_to(*object.place_id, object.location, std::nullopt);
  }

  // It drops at the point of the place that is nearest to where it stands.
  std::optional<Point> go_to_destination() override {
    go_to(robot_.task_destination(), std::nullopt, std::nullopt);
    const Shape footprint =
        api::read_place(robot_.db(), robot_.task_destination()).value_or(api::Place()).footprint;
    return footprint.empty() ? std::nullopt
                             : std::optional(nearest_point(footprint, pilot_.pose().position()));
  }

 private:
  struct Goal {
    Point tag;
    Point touched;
  };

  tags::TripEnd drive(Point goal, int64_t precedence) {
    guide_.begin_leg(precedence);
    return pilot_.go_to(goal);
  }

  // Says whether it got there.
  bool make_room(const TagTraffic::Refuge& refuge) {
    if (refuge.at == pilot_.anchor().at) return false;
    const bool has_arrived = drive(refuge.at, refuge.precedence) == tags::TripEnd::arrived;
    traffic_.stand(pilot_.anchor(), has_arrived);
    return has_arrived;
  }

  // Asking for its own route again would withdraw what it asks of the others in order to make room.
  void give_way(const std::vector<api::Id>& blockers) {
    for (;;) {
      right_.check_patience(blockers);
      const std::optional<TagTraffic::Refuge> refuge = traffic_.refuge(pilot_.anchor());
      const bool has_made_room = refuge && make_room(*refuge);
      right_.wait_a_moment();
      robot_.let_watches_look();
      if (!refuge || has_made_room) return;
    }
  }

  Goal goal_in(int64_t place_id, std::optional<Point> location) {
    robot_.session().beat();  // The trip starts from the pose that the database has.
    const std::vector<api::Step> steps = api::plan_trip(robot_.caller(), {place_id, location});
    if (steps.empty())
      throw TaskFailed(api::why_not_trip(robot_.caller(), {place_id, location}).value_or("there is no way"));
    return {steps.back().path.back(), steps.back().target.value_or(steps.back().path.back())};
  }

  Robot& robot_;
  DriverBody body_;
  RightOfWay right_;
  TagTraffic traffic_;
  DatabaseGuide guide_;
  tags::Pilot pilot_;
  bool has_looked_ = false;
};

}  // namespace

std::unique_ptr<Locomotion> tag_locomotion(Robot& robot, double patience_seconds) {
  return std::make_unique<TagLocomotion>(robot, patience_seconds);
}

}  // namespace errand::client
