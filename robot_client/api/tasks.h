#pragma once

#include "drivers/protocol/message.h"
#include "robot_client/api/sessions.h"

namespace errand::api {

struct Task {
  Id id = 0;
  int64_t token = 0;
  std::string kind;
  // A task that was interrupted comes back at the stage it had reached.
  std::string stage;
  std::optional<Id> object_id;
  std::optional<Id> place_id;
  int64_t progress = 0;
  protocol::Message details;
};

// The database's answer when the reported pose does not bear an outcome out.
constexpr const char* kNotThere = "ER003";

// The task that the robot holds. The calls below are then about it.
std::optional<Task> claim_task(Caller& me, Beat* beat);

void record_event(Caller& me, const std::string& event, const std::optional<std::string>& detail,
                  std::optional<int64_t> progress = std::nullopt);
void record_plan(Caller& me, Id floor_id, const Polyline& path);
void begin_pick(Caller& me);
void record_pick(Caller& me, bool picked);
void record_drop(Caller& me, std::optional<Point> location);
// Whether to wait on.
bool await_person(Caller& me, const std::string& stage, bool pressed);
void finish_task(Caller& me, const std::optional<std::string>& failure);
// Whether it is queued again. It is for certain if the robot's own trouble is given.
bool hand_over_task(Caller& me, const std::optional<std::string>& own_trouble);

struct Outcome {
  std::string state;
  std::optional<std::string> reason;
};
Outcome outcome_of(Caller& me, Id task);

struct Object {
  std::string name;
  std::optional<std::string> tag;
  std::optional<Id> place_id;
  std::string place;
  bool is_on_furniture = false;
  std::optional<Id> robot_id;
  // In floor coordinates.
  std::optional<Point> location;
  bool missing = false;
  std::optional<int64_t> sighting_id;
};
std::optional<Object> read_object(Database& db, std::optional<Id> id);

}  // namespace errand::api
