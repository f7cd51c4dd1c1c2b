#include "robot_client/api/tasks.h"

namespace errand::api {

std::optional<Task> claim_task(Caller& me, Beat* beat) {
  const connection::Result claimed = after_heartbeat(me, beat, "claim_task", {}, "result.*");
  if (claimed.empty() || claimed[0]["id"].is_null()) return std::nullopt;
  const connection::Row row = claimed[0];
  me.task = row["id"].integer();
  me.token = row["token"].integer();
  return Task{me.task,
              me.token,
              row["kind"].text(),
              row["stage"].text(),
              row["object_id"].optional_integer(),
              row["place_id"].optional_integer(),
              row["progress"].integer(),
              protocol::Message::parse(row["details"].text())};
}

void record_event(Caller& me, const std::string& event, const std::optional<std::string>& detail,
                  std::optional<int64_t> progress) {
  me.in_task("record_event", {event, detail, progress});
}

void record_plan(Caller& me, Id floor_id, const Polyline& path) {
  me.in_task("record_plan", {floor_id, line_parameter(path)});
}

void begin_pick(Caller& me) {
  me.in_task("begin_pick");
}

void record_pick(Caller& me, bool picked) {
  me.in_task("record_pick", {picked});
}

void record_drop(Caller& me, std::optional<Point> location) {
  me.in_task("record_drop", {point_parameter(location)});
}

bool await_person(Caller& me, const std::string& stage, bool pressed) {
  return me.in_task("await_person", {stage, pressed}).value().boolean();
}

void finish_task(Caller& me, const std::optional<std::string>& failure) {
  me.in_task("finish_task", {failure});
}

bool hand_over_task(Caller& me, const std::optional<std::string>& own_trouble) {
  return me.in_task("hand_over_task", {own_trouble}).value().boolean();
}

Outcome outcome_of(Caller& me, Id task) {
  const connection::Result found = me.db.query("SELECT state, reason FROM errand.task WHERE id = $1", {task});
  return found.empty() ? Outcome() : Outcome{found[0]["state"].text(), found[0]["reason"].optional_text()};
}

std::optional<Object> read_object(Database& db, std::optional<Id> id) {
  const connection::Result found = db.query(R"(
      SELECT l.name, l.tag, l.place_id, l.place, l.robot_id, l.location::bytea, l.missing, o.sighting_id,
             EXISTS (SELECT FROM errand.place WHERE id = l.place_id AND kind = 'furniture') AS on_furniture
      FROM errand.object_locations l JOIN errand.object o USING (id) WHERE id = $1)",
                                            {id});
  if (found.empty()) return std::nullopt;
  const connection::Row row = found[0];
  return Object{row["name"].text(),
                row["tag"].optional_text(),
                row["place_id"].optional_integer(),
                row["place"].optional_text().value_or(""),
                row["on_furniture"].boolean(),
                row["robot_id"].optional_integer(),
                point_in(row["location"]),
                row["missing"].boolean(),
                row["sighting_id"].optional_integer()};
}

}  // namespace errand::api
