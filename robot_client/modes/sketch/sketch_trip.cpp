#include "robot_client/modes/sketch/sketch_trip.h"

#include <fmt/format.h>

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

std::vector<sketch::Finding> stored_findings(Robot& robot, const std::string& sketch_name) {
  std::vector<sketch::Finding> findings;
  for (const connection::Row& row : robot.db().query("SELECT landmark, heading, way, leads_to FROM "
                                                     "errand.sketch_findings WHERE sketch = $1 ORDER BY 1, 2",
                                                     {sketch_name})) {
    const auto way = std::ranges::find(kWayNames, row["way"].text()) - kWayNames.begin();
    findings.push_back({row["landmark"].text(),
                        sketch::heading_named(row["heading"].text()).value_or(sketch::kEast),
                        static_cast<sketch::Way>(way), row["leads_to"].optional_text().value_or("")});
  }
  return findings;
}

std::string as_json(const std::vector<sketch::Finding>& findings) {
  std::vector<std::string> objects;
  for (const sketch::Finding& finding : findings) {
    Message object;
    object.set("landmark", finding.landmark)
        .set("heading", name_of(finding.heading))
        .set("way", kWayNames[static_cast<size_t>(finding.way)]);
    if (!finding.leads_to.empty()) object.set("leads_to", finding.leads_to);
    objects.push_back(object.dump());
  }
  return fmt::format("[{}]", fmt::join(objects, ","));
}

}  // namespace

void travel_to_landmark(Robot& robot, const std::string& goal) {
  const connection::Result followed = robot.db().query(site::kRobotsSketchQuery, {robot.profile().id});
  if (followed.empty()) throw TaskFailed(robot.profile().name + " follows no sketch");
  const std::string name = followed[0]["name"].text();
  sketch::Memory memory(site::sketch_from(robot.db().query(site::kLandmarksQuery, {name})),
                        stored_findings(robot, name));
  sketch::Navigator navigator(memory, goal, static_cast<int>(followed[0]["recovery_budget"].integer()));
  SteeredDriver body(robot);
  sketch::Pilot pilot(body, robot.profile().radius);

  const auto key_of = [&](const std::string& id) {
    return robot.db().query("SELECT errand._landmark_key($1)", {id}).value().text();
  };
  const auto report = [&](const std::string& key) {
    robot.session().write("record_landmark", {key, as_json(memory.take_news())});
    robot.note("landmark", key);
    if (!navigator.surprise().empty()) robot.note("surprise", navigator.surprise());
  };
  if (const std::optional<std::string> failure = travel(pilot, navigator, {key_of, report})) {
    throw TaskFailed(*failure);
  }
  robot.halt();
}

}  // namespace errand::client
