// errand-robot --tags: a robot that can only turn, advance and read tags.
#include <fmt/core.h>

#include "lib/base/wkb.h"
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

class TagDriving {
 public:
  explicit TagDriving(Robot& robot)
      : robot_(robot),
        body_(robot),
        guide_(robot),
        pilot_(body_, guide_, robot.profile().start ? robot.profile().start->pose : Pose{}) {}

  void go_to(int64_t place_id, std::optional<Point> location) {
    guide_.forget_tags();
    const tags::TripCounts before = pilot_.counts();
    tags::TripEnd end = tags::TripEnd::stopped;
    Goal goal;
    // Where the world has changed under a trip, goal_in finds another goal or says what is in the way.
    for (int dead_ends = 0;
         end == tags::TripEnd::stopped || (end == tags::TripEnd::no_route && ++dead_ends < 3);) {
      goal = goal_in(place_id, location);
      end = pilot_.go_to(goal.tag);
    }
    if (end == tags::TripEnd::lost) throw RobotLost("the robot is lost: the tags it reads lead it nowhere");
    if (end == tags::TripEnd::no_route)
      throw TaskFailed("no route leads on from the tag that the robot reads");
    const site::Profile& body = robot_.profile();
    pilot_.close_in(goal.touched, body.radius, body.radius + body.reach);

    const tags::TripCounts& after = pilot_.counts();
    if (after.advanced == before.advanced) return;
    robot_.note("trip", fmt::format("{:.2f} m, {} replans, {} relocations", after.advanced - before.advanced,
                                    after.replans - before.replans, after.relocations - before.relocations));
  }

  void doubt_pose() { pilot_.doubt_pose(); }

  void go_to_object() {
    const connection::Result object = robot_.db().query(
        "SELECT place_id, location::bytea FROM errand.object_locations WHERE id = $1 AND place_id IS NOT "
        "NULL",
        {robot_.task().object_id});
    if (object.empty()) throw TaskFailed("its object has been taken away");
    const connection::Field location = object[0]["location"];
    go_to(object[0]["place_id"].integer(),
          location.is_null() ? std::nullopt : std::optional(point_from_wkb(location.bytes())));
  }

  // It drops at the point of the place that is nearest to where it stands.
  std::optional<Point> go_to_destination() {
    const int64_t place_id = robot_.task().place_id.value_or(0);
    go_to(place_id, std::nullopt);
    const connection::Result place = robot_.db().query(
        "SELECT footprint::bytea FROM errand.place_shapes WHERE id = $1 AND footprint IS NOT NULL",
        {place_id});
    if (place.empty()) return std::nullopt;
    return nearest_point(shape_from_wkb(place.value().bytes()), pilot_.pose().position());
  }

 private:
  struct Goal {
    Point tag;
    Point touched;
  };

  Goal goal_in(int64_t place_id, std::optional<Point> location) {
    robot_.session().beat();  // The trip starts from the pose that the database has.
    const std::optional<std::vector<uint8_t>> point =
        location ? std::optional(point_wkb(*location).bytes) : std::nullopt;
    const connection::Row trip =
        robot_.db().query("SELECT goal::bytea, touched::bytea, reason FROM errand._tag_trip($1, $2, $3)",
                          {robot_.profile().id, place_id, point})[0];
    if (!trip["reason"].is_null()) throw TaskFailed(trip["reason"].text());
    return {point_from_wkb(trip["goal"].bytes()), point_from_wkb(trip["touched"].bytes())};
  }

  Robot& robot_;
  DriverBody body_;
  DatabaseGuide guide_;
  tags::Pilot pilot_;
};

class TagMode : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--tags", chosen_,
              "Drive by floor tags alone; the default on a floor that has tags and no grid");
  }

  void attach(Robot& robot) override {
    Behaviour& behaviour = robot.behaviour();
    const auto has_only_tags = [&] {
      return robot.db().query("SELECT errand._drives_by_tags($1)", {robot.profile().id}).value().boolean();
    };
    if (!chosen_ && (behaviour.mode != "map" || !has_only_tags())) return;

    const auto driving = std::make_shared<TagDriving>(robot);
    behaviour.mode = "tags";
    behaviour.idle = nullptr;
    behaviour.go_to = [driving](int64_t place_id, std::optional<Point> location) {
      driving->go_to(place_id, location);
    };
    behaviour.doubt_pose = [driving] { driving->doubt_pose(); };
    behaviour.go_to_object = [driving] { driving->go_to_object(); };
    behaviour.go_to_destination = [driving] { return driving->go_to_destination(); };
    behaviour.on_hello.emplace_back([&robot] {
      for (const char* call : {"turn", "advance", "read_tags"}) {
        if (!robot.driver_offers(call))
          throw DriverFault(fmt::format("driving by tags needs the driver call {}", call));
      }
    });
  }

 private:
  bool chosen_ = false;
};

const bool kTagMode = TagMode::install<TagMode>();

}  // namespace
}  // namespace errand::client
