// Search tasks, and the search that a fetch turns into. They work however the robot drives.
#include <memory>

#include "robot_client/modes/search/search.h"

namespace errand::client {
namespace {

bool can_search(Robot& robot) {
  const std::string& mode = robot.behaviour().mode;
  return (mode == "map" || mode == "tags") && robot.driver_offers("read_tags");
}

bool seeks_a_tag(Robot& robot) {
  return !robot.db()
              .query("SELECT FROM errand.object WHERE id = $1 AND tag IS NOT NULL", {robot.task().object_id})
              .empty();
}

class SearchTasks : public Plugin {
 public:
  void attach(Robot& robot) override {
    Behaviour& behaviour = robot.behaviour();
    behaviour.on_progress.emplace_back([this] {
      if (const std::shared_ptr<Search> search = under_way_.lock()) search->listen_in_passing();
    });
    behaviour.find_object = [this, &robot, give_up = behaviour.find_object] {
      robot.session().write("record_missing");
      if (!can_search(robot) || !seeks_a_tag(robot)) return give_up();
      search_with(robot);
    };
    behaviour.on_hello.emplace_back([this, &robot] {
      if (can_search(robot)) robot.behaviour().tasks["search"] = [this, &robot] { search_with(robot); };
    });
  }

 private:
  void search_with(Robot& robot) {
    const auto search = std::make_shared<Search>(robot);
    under_way_ = search;
    search->run();
  }

  std::weak_ptr<Search> under_way_;
};

const bool kSearchTasks = SearchTasks::install<SearchTasks>();

}  // namespace
}  // namespace errand::client
