#include "robot_client/api/sketches.h"

#include <fmt/format.h>

#include "drivers/protocol/message.h"

namespace errand::api {
namespace {

sketch::Sketch sketch_from(const connection::Result& landmarks) {
  sketch::Sketch drawn;
  for (const connection::Row& row : landmarks) {
    std::optional<sketch::Spot> drawn_at;
    if (!row["drawn_line"].is_null() && !row["drawn_column"].is_null()) {
      drawn_at = {static_cast<int>(row["drawn_line"].integer()),
                  static_cast<int>(row["drawn_column"].integer())};
    }
    drawn.add(row["landmark"].text(), row["key"].text(), drawn_at);
  }
  for (int from = 0; from < landmarks.size(); ++from) {
    for (const sketch::Heading heading : {sketch::kEast, sketch::kSouth}) {
      const std::optional<std::string> key = landmarks[from][std::string(name_of(heading))].optional_text();
      if (const std::optional<int> to = key ? drawn.find(*key) : std::nullopt)
        drawn.join({from, heading, *to});
    }
  }
  return drawn;
}

}  // namespace

std::optional<FollowedSketch> read_sketch(Caller& me) {
  const connection::Result followed = me.db.query(
      "SELECT s.name, s.recovery_budget, o.landmark FROM errand.sketch_robot o JOIN errand.sketch s ON s.id "
      "= "
      "o.sketch_id WHERE o.robot_id = $1",
      {me.robot_id});
  if (followed.empty()) return std::nullopt;
  const std::string name = followed[0]["name"].text();
  FollowedSketch sketch{sketch_from(me.db.query(R"(
      SELECT landmark, errand.landmark_key(landmark) AS key, drawn_line, drawn_column,
             errand.landmark_key(east) AS east, errand.landmark_key(south) AS south
      FROM errand.landmarks WHERE sketch = $1 ORDER BY drawn_line, drawn_column, landmark COLLATE "C")",
                                                {name})),
                        {},
                        static_cast<int>(followed[0]["recovery_budget"].integer()),
                        followed[0]["landmark"].optional_text()};
  for (const connection::Row& row : me.db.query("SELECT landmark, heading, way, leads_to FROM "
                                                "errand.sketch_findings WHERE sketch = $1 ORDER BY 1, 2",
                                                {name})) {
    sketch.findings.push_back({row["landmark"].text(), row["heading"].text(), row["way"].text(),
                               row["leads_to"].optional_text().value_or("")});
  }
  return sketch;
}

std::string landmark_key(Database& db, const std::string& id) {
  return db.query("SELECT errand.landmark_key($1)", {id}).value().text();
}

std::vector<Id> reserve_landmarks(Caller& me, const std::set<std::string>& keys, int64_t precedence,
                                  const std::optional<std::string>& overhead,
                                  const std::vector<Finding>& findings) {
  std::vector<std::string> objects;
  for (const Finding& finding : findings) {
    protocol::Message object;
    object.set("landmark", finding.landmark).set("heading", finding.heading).set("way", finding.way);
    if (!finding.leads_to.empty()) object.set("leads_to", finding.leads_to);
    objects.push_back(object.dump());
  }
  std::vector<Id> blockers;
  for (const connection::Row row : me.in_session("reserve_landmarks",
                                                 {std::vector(keys.begin(), keys.end()), precedence, overhead,
                                                  fmt::format("[{}]", fmt::join(objects, ","))},
                                                 "unnest(result)"))
    blockers.push_back(row[0].integer());
  return blockers;
}

std::vector<LandmarkClaim> landmark_claims(Caller& me) {
  std::vector<LandmarkClaim> claims;
  for (const connection::Row row : me.db.query(R"(
      SELECT o.robot_id, o.precedence, claim.*
      FROM errand.sketch_robot mine JOIN errand.sketch_robot o USING (sketch_id)
      JOIN errand.robot r ON r.id = o.robot_id JOIN errand.robot_status s ON s.robot = r.name,
      LATERAL (SELECT unnest(o.held || o.landmark), true UNION SELECT unnest(o.wanted), false) claim (landmark, is_held)
      WHERE mine.robot_id = $1 AND s.state NOT IN ('offline', 'silent', 'faulty') AND claim.landmark IS NOT NULL)",
                                               {me.robot_id})) {
    claims.push_back({row["robot_id"].integer(), row["precedence"].integer(), row["landmark"].text(),
                      row["is_held"].boolean()});
  }
  return claims;
}

}  // namespace errand::api
