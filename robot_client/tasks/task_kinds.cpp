#include "robot_client/tasks/task_kinds.h"

#include <array>

#include "robot_client/api/building.h"
#include "robot_client/modes/search/search.h"
#include "robot_client/modes/sketch/sketch_locomotion.h"
#include "robot_client/tasks/delivery.h"
#include "robot_client/tasks/fetch.h"

namespace errand::client {
namespace {

void finish(Robot& robot) {
  robot.session().beat();
  api::finish_task(robot.caller(), std::nullopt);
}

void go_to_place(Robot& robot, Locomotion& locomotion) {
  const protocol::Message& details = robot.task().details;
  if (details.has("location")) {
    locomotion.go_to(robot.task_destination(), details.point("location"));
  } else {
    locomotion.go_to(robot.task_destination(), std::nullopt);
  }
  finish(robot);
}

void patrol(Robot& robot, Locomotion& locomotion) {
  const std::vector<double> places = robot.task().details.numbers("places");
  const int64_t visits = robot.task().details.integer("rounds") * std::ssize(places);
  // Even with all visits made, it ends at the last place.
  for (int64_t visit = std::min(robot.task().progress, visits - 1); visit < visits; ++visit) {
    const auto place = static_cast<api::Id>(places[visit % std::ssize(places)]);
    locomotion.go_to(place, std::nullopt);
    api::record_event(robot.caller(), "visited",
                      api::read_place(robot.db(), place).value_or(api::Place()).name, visit + 1);
  }
  finish(robot);
}

void search_for_object(Robot& robot, Locomotion& locomotion) {
  Search(robot, locomotion).run();
  finish(robot);
}

void go_to_landmark(Robot& robot, Locomotion& locomotion) {
  travel_to_landmark(locomotion, robot.task().details.text("landmark"));
  finish(robot);
}

bool always(const Robot& /*robot*/, const Locomotion& /*locomotion*/) {
  return true;
}

bool follows_a_sketch(const Robot& /*robot*/, const Locomotion& locomotion) {
  return locomotion.mode() == "sketch";
}

}  // namespace

std::span<const TaskKind> task_kinds() {
  static constexpr std::array<TaskKind, 6> kKinds{{
      {"fetch", always, fetch},
      {"delivery", always, deliver},
      {"goto", always, go_to_place},
      {"patrol", always, patrol},
      {"search", can_search, search_for_object},
      {"landmark", follows_a_sketch, go_to_landmark},
  }};
  return kKinds;
}

}  // namespace errand::client
