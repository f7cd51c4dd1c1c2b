#include "robot_client/navigation/traffic.h"

#include <algorithm>

#include "lib/base/wkb.h"

namespace errand::navigation {

bool Traffic::reserve(int64_t floor_id, const Polyline& leg, const Polyline& wanted,
                      std::optional<int64_t> lift_id) {
  client::Session& session = robot_.session();
  const connection::Result answer = session.fenced(
      "SELECT unnest(errand.reserve_way($1, $2, $3, $4, $5, $6, $7))",
      {robot_.profile().name, session.number(), floor_id, line_wkb(leg).bytes, session.precedence(),
       wanted.empty() ? std::nullopt : connection::Parameter(line_wkb(wanted).bytes), lift_id});
  blockers_.clear();
  for (const connection::Row row : answer) blockers_.push_back(row[0].integer());
  return blockers_.empty();
}

std::string Traffic::blocker_names() {
  return robot_.db()
      .query(
          "SELECT coalesce(string_agg(name, ', ' ORDER BY name), 'another robot') FROM errand.robot WHERE id "
          "= ANY ($1)",
          {blockers_})
      .value()
      .text();
}

double Traffic::seconds_at_standstill(const std::vector<Neighbour>& neighbours) {
  constexpr double kPoseJitter = 0.5;
  std::map<int64_t, Point> now;
  for (const int64_t id : blockers_) {
    const auto other = std::ranges::find(neighbours, id, &Neighbour::id);
    now[id] = other == neighbours.end() ? Point() : other->held.parts.front().front();
  }
  const auto same = [](const auto& a, const auto& b) {
    return a.first == b.first && distance(a.second, b.second) < kPoseJitter;
  };
  if (!std::ranges::equal(now, standstill_, same)) {
    standstill_ = std::move(now);
    since_standstill_.restart();
  }
  return since_standstill_.seconds();
}

void Traffic::release(bool keep_lift) {
  robot_.db().query("SELECT errand.release_way($1, $2, $3)",
                    {robot_.profile().name, robot_.session().number(), keep_lift});
  blockers_.clear();
}

std::vector<Neighbour> Traffic::neighbours() {
  std::vector<Neighbour> found;
  for (const connection::Row row :
       robot_.db().query("SELECT robot_id, name, keep_off, held::bytea, wanted::bytea, precedence, "
                         "goes_first, asks_for_room "
                         "FROM errand._neighbours($1, $2)",
                         {robot_.profile().id, robot_.whereabouts().value().floor_id})) {
    found.push_back({row["robot_id"].integer(), row["name"].text(), row["keep_off"].real(),
                     shape_from_wkb(row["held"].bytes()),
                     row["wanted"].is_null() ? Shape() : shape_from_wkb(row["wanted"].bytes()),
                     row["precedence"].integer(), row["goes_first"].boolean(),
                     row["asks_for_room"].boolean()});
  }
  return found;
}

void Traffic::wait() {
  constexpr double kPollSeconds = 0.2;
  robot_.db().wait(kPollSeconds);
  robot_.session().keep_alive();
}

}  // namespace errand::navigation
