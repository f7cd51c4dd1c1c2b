#include "robot_client/modes/sketch/sketch_trip.h"

#include <algorithm>

#include "robot_client/api/sketches.h"
#include "robot_client/modes/sketch/trip.h"

namespace errand::client {
namespace {

using protocol::Message;

constexpr sketch::PerHeading<std::string_view> kWayNames{"unseen", "wall", "open", "blocked"};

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

std::vector<sketch::Finding> remembered(const std::vector<api::Finding>& stored) {
  std::vector<sketch::Finding> findings;
  for (const api::Finding& finding : stored) {
    const auto way = std::ranges::find(kWayNames, finding.way) - kWayNames.begin();
    findings.push_back({finding.landmark, sketch::heading_named(finding.heading).value_or(sketch::kEast),
                        static_cast<sketch::Way>(way), finding.leads_to});
  }
  return findings;
}

std::vector<api::Finding> to_store(const std::vector<sketch::Finding>& findings) {
  std::vector<api::Finding> stored;
  stored.reserve(findings.size());
  for (const sketch::Finding& finding : findings) {
    stored.push_back({finding.landmark, std::string(name_of(finding.heading)),
                      std::string(kWayNames[static_cast<size_t>(finding.way)]), finding.leads_to});
  }
  return stored;
}

}  // namespace

void travel_to_landmark(Robot& robot, const std::string& goal) {
  std::optional<api::FollowedSketch> followed = api::read_sketch(robot.caller());
  if (!followed) throw TaskFailed(robot.profile().name + " follows no sketch");
  sketch::Memory memory(std::move(followed->drawn), remembered(followed->findings));
  sketch::Navigator navigator(memory, goal, followed->recovery_budget);
  SteeredDriver body(robot);
  sketch::Pilot pilot(body, robot.profile().radius);

  const auto key_of = [&](const std::string& id) { return api::landmark_key(robot.db(), id); };
  const auto report = [&](const std::string& key) {
    api::record_landmark(robot.caller(), key, to_store(memory.take_news()));
    robot.note("landmark", key);
    if (!navigator.surprise().empty()) robot.note("surprise", navigator.surprise());
  };
  if (const std::optional<std::string> failure = travel(pilot, navigator, {key_of, report})) {
    throw TaskFailed(*failure);
  }
  robot.halt();
}

}  // namespace errand::client
