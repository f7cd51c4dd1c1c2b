#include "robot_client/modes/sketch/sketch_locomotion.h"

#include "robot_client/modes/sketch/passage_traffic.h"
#include "robot_client/modes/sketch/trip.h"

namespace errand::client {
namespace {

using protocol::Message;

class SteeredDriver : public sketch::Body {
 public:
  explicit SteeredDriver(Robot& robot) : robot_(robot) {}

  sketch::Senses steer(double speed, double turn_rate, double seconds) override {
    const Message reply = robot_.perform(
        protocol::request("steer").set("speed", speed).set("turn_rate", turn_rate).set("seconds", seconds));
    if (reply.is("failed")) {
      throw TaskFailed("the robot cannot drive: " + reply.text_or("reason", "the driver gave no reason"));
    }
    sketch::Senses senses{reply.numbers("ranges"), reply.number("compass"), std::nullopt,
                          reply.is("blocked")};
    if (std::string id = reply.text_or("landmark", ""); !id.empty()) senses.landmark = std::move(id);
    return senses;
  }

 private:
  Robot& robot_;
};

class SketchLocomotion : public Locomotion {
 public:
  SketchLocomotion(Robot& robot, double patience_seconds)
      : robot_(robot),
        body_(robot),
        pilot_(body_, robot.profile().radius),
        traffic_(robot, patience_seconds) {}

  std::string mode() const override { return "sketch"; }
  void check_driver() const override { robot_.require_calls("following a sketch", {"steer"}); }

  void go_to(api::Id place_id, std::optional<Point> /*location*/, std::optional<double> /*yaw*/) override {
    const std::vector<api::Step> steps = api::plan_trip(robot_.caller(), {place_id});
    if (steps.empty())
      throw TaskFailed(api::why_not_trip(robot_.caller(), {place_id}).value_or("there is no way"));
    travel_to(steps.front().place);
  }

  void go_to_object() override {
    const api::Object object = robot_.task_object();
    if (!object.place_id) throw TaskFailed(object.name + " is on board another robot");
    go_to(*object.place_id, std::nullopt, std::nullopt);
  }

  std::optional<Point> go_to_destination() override {
    go_to(robot_.task_destination(), std::nullopt, std::nullopt);
    return std::nullopt;
  }

  bool rest(Rest how) override {
    // What it sees from here tells the others which passages may lead to it.
    const bool must_look = how != Rest::fixed && !std::exchange(has_looked_, true);
    if (must_look || (how != Rest::fixed && traffic_.is_asked_for_room())) {
      make_room();
    } else {
      traffic_.stand();
    }
    return true;
  }

  void travel_to(const std::string& goal) {
    const api::FollowedSketch followed = followed_sketch(robot_);
    sketch::Memory memory = memory_of(followed);
    sketch::Navigator navigator(memory, goal, followed.recovery_budget);
    traffic_.begin_trip();
    if (const std::optional<std::string> failure = travel(pilot_, navigator, observer_for(memory, navigator)))
      throw TaskFailed(*failure);
    robot_.halt();
    traffic_.stand();
  }

 private:
  sketch::TripObserver observer_for(sketch::Memory& memory, const sketch::Navigator& navigator) {
    return {[&](const std::string& id) { return api::landmark_key(robot_.db(), id); },
            [&](const std::string& key) {
              traffic_.arrive(key, memory.take_news());
              if (!robot_.session().has_task()) return;
              robot_.note("landmark", key);
              if (!navigator.surprise().empty()) robot_.note("surprise", navigator.surprise());
            },
            [&](sketch::Heading heading) { traffic_.wait_to_seek(heading); },
            [&](sketch::Heading) { return traffic_.wait_to_leave(memory, navigator.plan()); }};
  }

  void make_room() {
    sketch::Memory memory = memory_of(followed_sketch(robot_));
    // It has no goal, and only takes note of the passages.
    sketch::Navigator navigator(memory, "", 0);
    const sketch::TripObserver observer = observer_for(memory, navigator);
    traffic_.begin_trip();
    std::optional<sketch::Arrival> arrival =
        traffic_.is_asked_for_room() ? find_landmark(pilot_, observer) : pilot_.look();
    while (arrival) {
      arrival->landmark = observer.key_of(arrival->landmark);
      navigator.arrive(*arrival);
      observer.at_landmark(arrival->landmark);
      const std::optional<sketch::Heading> aside = traffic_.way_aside();
      if (!aside) break;
      navigator.leave_by(*aside);
      arrival = pilot_.follow(*aside);
    }
    robot_.halt();
  }

  Robot& robot_;
  SteeredDriver body_;
  sketch::Pilot pilot_;
  PassageTraffic traffic_;
  bool has_looked_ = false;
};

}  // namespace

std::unique_ptr<Locomotion> sketch_locomotion(Robot& robot, double patience_seconds) {
  return std::make_unique<SketchLocomotion>(robot, patience_seconds);
}

void travel_to_landmark(Locomotion& locomotion, const std::string& goal) {
  auto* by_sketch = dynamic_cast<SketchLocomotion*>(&locomotion);
  if (by_sketch == nullptr) throw TaskFailed("the robot follows no sketch");
  by_sketch->travel_to(goal);
}

}  // namespace errand::client
