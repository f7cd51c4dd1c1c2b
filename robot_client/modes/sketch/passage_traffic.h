// Keeps the robots of a sketch apart: each drives only towards landmarks that it holds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "robot_client/api/sketches.h"
#include "robot_client/modes/right_of_way.h"
#include "robot_client/modes/sketch/reach.h"

namespace errand::client {

// Throws TaskFailed if the robot follows no sketch.
api::FollowedSketch followed_sketch(Robot& robot);
sketch::Memory memory_of(const api::FollowedSketch& followed);

class PassageTraffic {
 public:
  PassageTraffic(Robot& robot, double patience_seconds) : robot_(robot), right_(robot, patience_seconds) {}

  void begin_trip() { right_.renew_patience(); }
  // Stores the findings, and gives up the landmark behind.
  void arrive(const std::string& key, const std::vector<sketch::Finding>& findings);
  // Gives up all but where the robot may be, and waits for nothing.
  void stand();

  // Each returns once the robot holds what it may come to, and throws TaskFailed if that takes too long.
  void wait_to_seek(sketch::Heading heading);
  // The plan's first heading, or else one that makes room.
  sketch::Heading wait_to_leave(const sketch::Memory& planned_in, const std::vector<sketch::RouteStep>& plan);

  bool is_asked_for_room() { return !read_others().wanted.empty(); }
  // The way to leave, if the robot is asked for room and now holds a way aside.
  std::optional<sketch::Heading> way_aside();

 private:
  struct Others {
    sketch::Keys held;
    // By the robots that go first and want a landmark of this one's.
    sketch::Keys wanted;
    sketch::Keys held_by_askers;
    int64_t first_precedence = INT64_MAX;
  };
  using Need = std::function<sketch::Keys(sketch::Memory&)>;

  Others read_others();
  std::optional<sketch::Heading> way_aside(const Others& others);
  std::vector<api::Id> reserve(const Need& need, int64_t precedence);
  std::vector<api::Id> reserve(const sketch::Keys& keys, int64_t precedence,
                               const std::vector<api::Finding>& findings = {});

  Robot& robot_;
  RightOfWay right_;
  // None while the robot is between landmarks.
  std::optional<std::string> overhead_;
  std::string left_behind_;
  sketch::Keys held_;
  bool is_waiting_ = false;
};

}  // namespace errand::client
