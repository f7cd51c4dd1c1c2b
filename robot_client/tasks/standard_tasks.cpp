#include "robot_client/tasks/standard_tasks.h"

#include <fmt/core.h>

namespace errand::client {
namespace {

// An object that is found and lost again this often is being carried about by someone.
constexpr int kMostSearches = 5;
constexpr int kMostApproaches = 3;

int64_t destination_of(const Task& task) {
  if (!task.place_id) throw TaskFailed("its destination has been deleted");
  return *task.place_id;
}

connection::Row stored_object(Robot& robot) {
  const connection::Result found =
      robot.db().query("SELECT name, place, missing, robot_id FROM errand.object_locations WHERE id = $1",
                       {robot.task().object_id});
  if (found.empty()) throw TaskFailed("its object has been deleted");
  return found[0];
}

[[noreturn]] void give_up_on_object(Robot& robot) {
  const connection::Row object = stored_object(robot);
  throw TaskFailed(fmt::format("{} is not at {}", object["name"].text(),
                               object["place"].optional_text().value_or("its place")));
}

// A fetch is planned as a whole, and driven as far as its next pick or drop.
navigation::Step travel_for_fetch(Robot& robot, navigation::Navigator& navigator) {
  return navigator.travel({robot.task().object_id, destination_of(robot.task()), std::nullopt});
}

std::optional<Point> carry_to_destination(Robot& robot, navigation::Navigator& navigator) {
  const navigation::Step last = travel_for_fetch(robot, navigator);
  if (last.action != "drop")
    throw TaskFailed(stored_object(robot)["name"].text() + " has been taken off the robot");
  return last.path.empty() ? std::nullopt : std::optional(last.path.front());
}

template <typename Approach>
auto until_gripped(Robot& robot, Approach approach) {
  for (int approaches = 1;; ++approaches) {
    try {
      return approach();
    } catch (const GripFailed& failure) {
      if (!robot.behaviour().doubt_pose || approaches == kMostApproaches) throw;
      robot.note("retrying", failure.what());
      robot.behaviour().doubt_pose();
    }
  }
}

void fetch_object(Robot& robot) {
  for (int searches = 0; robot.task().stage != "carrying"; ++searches) {
    const connection::Row object = stored_object(robot);
    const auto go_and_pick = [&] {
      if (object["robot_id"].optional_integer() != robot.profile().id) robot.behaviour().go_to_object();
      return robot.pick();
    };
    if (!object["missing"].boolean() && until_gripped(robot, go_and_pick)) break;
    if (searches == kMostSearches) give_up_on_object(robot);
    robot.behaviour().find_object();
  }
  until_gripped(robot, [&] { robot.drop(robot.behaviour().go_to_destination()); });
}

void go_to_place(Robot& robot) {
  const protocol::Message& details = robot.task().details;
  robot.behaviour().go_to(destination_of(robot.task()),
                          details.has("location") ? std::optional(details.point("location")) : std::nullopt);
}

void patrol_places(Robot& robot) {
  const std::vector<double> places = robot.task().details.numbers("places");
  const int64_t visits = robot.task().details.integer("rounds") * std::ssize(places);
  for (int64_t visit = robot.task().progress; visit < visits; ++visit) {
    const auto place = static_cast<int64_t>(places[visit % std::ssize(places)]);
    robot.behaviour().go_to(place, std::nullopt);
    const connection::Result name =
        robot.db().query("SELECT (SELECT name FROM errand.place WHERE id = $1)", {place});
    robot.session().write("record_event", {"visited", name.value().optional_text(), visit + 1});
  }
}

}  // namespace

void add_standard_tasks(Robot& robot, navigation::Navigator& navigator) {
  Behaviour& behaviour = robot.behaviour();
  behaviour.tasks["fetch"] = [&] { fetch_object(robot); };
  behaviour.tasks["goto"] = [&] { go_to_place(robot); };
  behaviour.tasks["patrol"] = [&] { patrol_places(robot); };
  behaviour.go_to = [&](int64_t place_id, std::optional<Point> location) {
    navigator.travel({std::nullopt, place_id, location});
  };
  behaviour.go_to_object = [&] { travel_for_fetch(robot, navigator); };
  behaviour.go_to_destination = [&] { return carry_to_destination(robot, navigator); };
  behaviour.find_object = [&] { give_up_on_object(robot); };
  behaviour.idle = [&] { navigator.keep_out_of_the_way(); };
}

}  // namespace errand::client
