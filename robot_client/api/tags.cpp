#include "robot_client/api/tags.h"

namespace errand::api {

std::vector<FloorTag> tags_near(Database& db, const std::string& uid, double within) {
  std::vector<FloorTag> tags;
  for (const connection::Row row : db.plan("SELECT * FROM errand.tags_near($1, $2)", {uid, within}))
    tags.push_back({row["uid"].text(),
                    {row["x"].real(), row["y"].real()},
                    row["spacing"].real(),
                    row["floor_id"].integer()});
  return tags;
}

std::vector<FloorTag> plan_tag_drive(Caller& me, Point goal, const Pose& from,
                                     const std::optional<std::string>& read_tag) {
  std::vector<FloorTag> tags;
  for (const connection::Row row :
       me.db.plan("SELECT tag, x, y FROM errand.plan_tag_drive($1, $2, $3, $4, $5) ORDER BY seq",
                  {me.robot, point_parameter(goal), point_parameter(from.position()), from.yaw, read_tag})) {
    tags.push_back({row["tag"].text(), {row["x"].real(), row["y"].real()}});
  }
  return tags;
}

Pose pose_from_tags(Database& db, const std::string& first, const std::string& second) {
  const connection::Row pose =
      db.plan("SELECT x, y, yaw FROM errand.pose_from_tags($1, $2)", {first, second})[0];
  return {pose["x"].real(), pose["y"].real(), pose["yaw"].real()};
}

std::vector<Neighbour> neighbours(Caller& me, Id floor_id) {
  std::vector<Neighbour> found;
  for (const connection::Row row : me.db.query(R"(
      SELECT r.id, r.radius, n.precedence, w.held::bytea, coalesce(w.wanted, (
        SELECT p.geom FROM errand.task_path p
        WHERE (p.task_id, p.kind, p.floor_id) = (s.task, 'planned', $1)
          AND EXISTS (SELECT FROM errand.way b
                      WHERE (b.floor_id, b.robot_id) = ($1, r.id) AND (b.goal IS NULL OR $2 = ANY (w.waits_for)))
        ORDER BY p.id DESC LIMIT 1))::bytea AS wanted
      FROM errand.reservation w JOIN errand.robot_session n USING (robot_id)
      JOIN errand.robot r ON r.id = w.robot_id JOIN errand.robot_status s ON s.robot = r.name
      WHERE w.floor_id = $1 AND r.id <> $2 AND s.state NOT IN ('offline', 'silent', 'faulty'))",
                                               {floor_id, me.robot_id})) {
    found.push_back({row["id"].integer(), row["radius"].real(), row["precedence"].integer(),
                     shape_in(row["held"]), shape_in(row["wanted"])});
  }
  return found;
}

std::vector<SearchSpot> plan_search(Caller& me, const std::string& tag, std::optional<int64_t> most_spots) {
  std::vector<SearchSpot> spots;
  for (const connection::Row row : me.db.plan(R"(
      SELECT p.id, s.floor_id, p.name, p.kind, s.geom::bytea, s.area::bytea, s.chance
      FROM errand.plan_search($1, ARRAY[$2], $3) s JOIN errand.place p ON p.id = s.place_id ORDER BY s.seq)",
                                              {me.robot, tag, most_spots})) {
    spots.push_back({row["id"].integer(), row["floor_id"].integer(), row["name"].text(),
                     row["kind"].text() == "furniture", point_in(row["geom"]).value(), shape_in(row["area"]),
                     row["chance"].real(), row["area"].bytes()});
  }
  return spots;
}

std::vector<std::string> object_tags_among(Database& db, const std::vector<std::string>& tags) {
  std::vector<std::string> found;
  for (const connection::Row row :
       db.query("SELECT tag FROM errand.object WHERE tag = ANY ($1) ORDER BY id", {tags}))
    found.push_back(row[0].text());
  return found;
}

void record_reading(Caller& me, const std::string& tag, Id floor_id, Point location, double error) {
  me.in_task("record_reading", {tag, floor_id, point_parameter(location), error});
}

void record_vain_look(Caller& me, const SearchSpot& spot) {
  me.in_task("record_vain_look", {spot.place_id, spot.area_wkb});
}

void record_missing(Caller& me) {
  me.in_task("record_missing");
}

}  // namespace errand::api
