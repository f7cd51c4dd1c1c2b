#pragma once

#include <map>
#include <string>
#include <vector>

#include "robot_client/api/tags.h"
#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"
#include "robot_client/modes/search/sweep.h"

namespace errand::client {

bool can_search(const Robot& robot, const Locomotion& locomotion);

// One search for the object of the robot's task: visit the planned spots, sweep each, close in on the
// tag once it is heard, and write back every object's tag that was heard on the way.
class Search {
 public:
  Search(Robot& robot, Locomotion& locomotion);

  // Returns once the database knows where the object is. Throws TaskFailed with the places tried.
  void run();

 private:
  using Spot = api::SearchSpot;
  struct Listening {
    int64_t floor_id = 0;
    Point at;
    std::vector<std::string> heard;
  };

  // What has become of the spots so far.
  struct Progress {
    std::vector<Spot> spots;
    std::vector<std::string> tried;
    std::vector<std::string> unreached;
    bool swept_its_place = false;
  };

  // The planned spots that are not among the `known`.
  std::vector<Spot> plan(std::optional<int64_t> most_spots, const std::vector<Spot>& known);
  // False if another reader has reported the object meanwhile.
  bool visit(const std::vector<Spot>& spots, Progress& progress);
  // False if the robot could not get near it.
  bool sweep(const Spot& spot);
  bool approach(const Spot& spot, Point target);
  bool try_going(int64_t place_id, Point location);
  bool in_one_room(int64_t floor_id, Point a, Point b);
  void close_in(const std::vector<Spot>& spots);
  void listen(int tries);
  void listen_in_passing();
  search::Fix locate(const std::string& tag, int64_t floor_id, const std::vector<Spot>& spots = {}) const;
  void write_back(const std::string& tag, int64_t floor_id, const search::Fix& fix);
  void write_back_bystanders();
  bool reported_by_others();
  const api::Whereabouts& here() const;

  Robot& robot_;
  Locomotion& locomotion_;
  std::string name_;
  std::string tag_;
  double read_range_ = robot_.profile().read_range;
  std::optional<int64_t> its_place_;
  std::optional<int64_t> sighting_at_start_;
  std::vector<Listening> listenings_;
  // Tags heard since they were last written back, and on which floor.
  std::map<std::string, int64_t> unreported_;
  std::optional<int64_t> heard_on_floor_;
  bool closing_in_ = false;
  std::string last_hindrance_;
};

}  // namespace errand::client
