#include "robot_client/tasks/fetch.h"

#include <fmt/core.h>

#include "lib/program/process.h"
#include "robot_client/api/building.h"
#include "robot_client/modes/search/search.h"

namespace errand::client {
namespace {

using protocol::Message;

// An object that is found and lost again this often is being carried about by someone.
constexpr int kMostSearches = 5;
constexpr int kMostApproaches = 3;

Message grip_request(Robot& robot, const char* op, const api::Object& object, const std::string& place,
                     std::optional<Point> location) {
  return protocol::request(op)
      .set("task_id", robot.task().id)
      .set("object_id", robot.task().object_id)
      .set("object", object.name)
      .set("tag", object.tag)
      .set("place", place)
      .set("location", location);
}

// What the gripper did is recorded even if the task was cancelled meanwhile.
Message grip(Robot& robot, const Message& request) {
  const Robot::Undisturbed undisturbed(robot);
  return robot.perform(request);
}

// False if the object is not there.
bool pick(Robot& robot) {
  const api::Object object = robot.task_object();
  const Message request = grip_request(robot, "pick", object, object.place, object.location);
  robot.session().beat();
  api::begin_pick(robot.caller());
  robot.session().set_stage("picking");
  const Message reply = grip(robot, request);
  robot.session().report_pose();
  api::record_pick(robot.caller(), reply.is("done"));
  robot.session().set_stage(reply.is("done") ? "carrying" : "start");
  if (reply.is("done")) {
    program::log(fmt::format("task {}: picked {}", robot.task().id, object.name));
    return true;
  }
  if (reply.has("missing") && reply.flag("missing")) return false;
  throw GripFailed(reason_of(request, reply));
}

void drop(Robot& robot, std::optional<Point> location) {
  const api::Object object = robot.task_object();
  const std::optional<api::Place> place = api::read_place(robot.db(), robot.task().place_id);
  if (!place) throw TaskFailed("its destination has been deleted");
  const Message request = grip_request(robot, "drop", object, place->name, location);
  robot.session().beat();
  const Message reply = grip(robot, request);
  if (!reply.is("done")) throw GripFailed(reason_of(request, reply));
  robot.session().report_pose();
  api::record_drop(robot.caller(), location);
  program::log(fmt::format("task {}: dropped {} at {}", robot.task().id, object.name, place->name));
}

template <typename Approach>
auto until_gripped(Robot& robot, Locomotion& locomotion, Approach approach) {
  for (int approaches = 1;; ++approaches) {
    try {
      return approach();
    } catch (const GripFailed& failure) {
      if (approaches == kMostApproaches || !locomotion.doubt_pose()) throw;
      robot.note("retrying", failure.what());
    }
  }
}

}  // namespace

void fetch(Robot& robot, Locomotion& locomotion) {
  for (int searches = 0; robot.task().stage != "carrying"; ++searches) {
    const api::Object object = robot.task_object();
    const auto go_and_pick = [&] {
      if (object.robot_id != robot.profile().id) locomotion.go_to_object();
      return pick(robot);
    };
    if (!object.missing && until_gripped(robot, locomotion, go_and_pick)) break;
    api::record_missing(robot.caller());
    if (searches == kMostSearches || !object.tag || !can_search(robot, locomotion))
      throw TaskFailed(
          fmt::format("{} is not at {}", object.name, object.place.empty() ? "its place" : object.place));
    Search(robot, locomotion).run();
  }
  until_gripped(robot, locomotion, [&] { drop(robot, locomotion.go_to_destination()); });
}

}  // namespace errand::client
