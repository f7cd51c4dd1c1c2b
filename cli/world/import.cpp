#include "cli/world/import.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/database.h"
#include "cli/io/console.h"

namespace errand::cli {
namespace {

// A line of the report names this many things, and counts the rest.
constexpr size_t kMostListed = 12;
// Each kind of robot costs two plans to every room of its building.
constexpr int kMostRobotKinds = 8;

constexpr const char* kPlacesInside = R"(
  WITH RECURSIVE inside AS (
    SELECT * FROM errand.place WHERE id = $1
    UNION ALL SELECT p.* FROM errand.place p JOIN inside ON p.parent_id = inside.id) )";

// The summary speaks of the floor itself, and of the room that a floor without rooms gets.
constexpr const char* kWatchedPlaces = R"(
  SELECT coalesce(CASE s.kind WHEN 'parking' THEN 'parking spot' ELSE s.kind END,
                  CASE p.kind WHEN 'furniture' THEN 'furnishing' ELSE p.kind END),
    p.id, p.name, p.name, p.parent_id, md5(p.footprint::text), p.z_min, s.kind, p.closed,
    (SELECT count(*) FROM errand.bar WHERE place_id = p.id)
  FROM inside p LEFT JOIN errand.spot s ON s.place_id = p.id
  WHERE p.id <> $1 AND (p.kind <> 'room' OR p.footprint IS NOT NULL) ORDER BY p.id)";

constexpr const char* kWatchedLinks = R"(
  SELECT CASE WHEN 'lift' IN (a.kind, b.kind) THEN 'landing'
              WHEN a.kind = 'waypoint' AND b.kind = 'waypoint' THEN 'lane' ELSE 'door' END,
    l.id, coalesce(l.name, a.name || ' - ' || b.name), l.name, (l.a_id, l.b_id), l.location, l.width, l.one_way, l.cost,
    l.speed_limit, l.orientation, l.closed, (SELECT count(*) FROM errand.bar WHERE link_id = l.id),
    EXISTS (SELECT FROM errand.absent_link WHERE link_id = l.id)
  FROM errand.link l JOIN errand.place a ON a.id = l.a_id JOIN errand.place b ON b.id = l.b_id
  WHERE l.a_id IN (SELECT id FROM inside) OR l.b_id IN (SELECT id FROM inside) ORDER BY l.id)";

// An import makes its zones anew, so they are known by what they are.
constexpr const char* kWatchedZones = R"(
  SELECT replace(kind, '_', '-') || ' zone', md5((kind, area, speed_limit, speed_share)::text),
    format('%s m2 at (%s %s)', round(ST_Area(area)::numeric, 2), round(ST_X(middle)::numeric, 1),
           round(ST_Y(middle)::numeric, 1))
  FROM errand.zone, ST_Centroid(area) AS middle WHERE floor_id IN (SELECT id FROM inside) ORDER BY id)";

// One robot of each kind, for those that the planner tells apart.
constexpr const char* kRobotKinds = R"(
  SELECT min(r.name) FROM errand.robot r JOIN errand.robot_pose ON robot_id = r.id JOIN errand.place f ON f.id = floor_id
  WHERE location IS NOT NULL AND (SELECT f.parent_id IS NOT DISTINCT FROM parent_id OR f.parent_id = id
                                  FROM errand.place WHERE id = $1)
  GROUP BY radius, height, class, lane_graph ORDER BY radius DESC, 1 LIMIT $2)";

enum WatchedColumn : uint8_t { kNoun, kKey, kLabel, kFirstAspect };

std::string listed(const std::vector<std::string>& names) {
  const size_t shown = std::min(names.size(), kMostListed);
  return fmt::format("{}{}", fmt::join(std::span(names).first(shown), ", "),
                     shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "");
}

using LabelsByNoun = std::map<std::string, std::vector<std::string>>;

void report_labels(std::string_view verb, const LabelsByNoun& things) {
  for (const auto& [noun, labels] : things) {
    note(fmt::format("{} {}: {}", verb, counted(labels.size(), noun), listed(labels)));
  }
}

}  // namespace

Parameter dry_run_option() {
  return flag("--dry-run", "Say what the import would do, and store nothing");
}

Import::Import(const Arguments& arguments)
    : db_(database(arguments)), transaction_(db_), dry_run_(arguments.has("--dry-run")) {
  use_postgis(db_);
  db_.execute("SET LOCAL jit = off; SELECT pg_advisory_xact_lock(hashtextextended('errand import', 0))");
}

int64_t Import::claim_floor(const std::string& floor) {
  const int64_t id = db_.query("SELECT errand.ensure_floor($1)", {floor}).value().integer();
  watch_place(id);
  return id;
}

void Import::watch_place(int64_t place_id) {
  const std::string inside = kPlacesInside;
  watch(inside + kWatchedPlaces, {place_id},
        {"name", "room", "footprint", "height", "use", "closure", "bars"});
  watch(inside + kWatchedLinks, {place_id},
        {"name", "ends", "position", "width", "direction", "cost", "speed limit", "orientation", "closure",
         "bars", "presence"});
  watch(inside + kWatchedZones, {place_id}, {});
  // The first import of a floor has nothing to cut off.
  if (db_.query("SELECT FROM errand.place WHERE parent_id = $1 LIMIT 1", {place_id}).empty()) return;
  for (const connection::Row robot : db_.query(kRobotKinds, {place_id, kMostRobotKinds})) {
    robots_.push_back(robot[0].text());
  }
  unreachable_before_ = unreachable();
}

void Import::watch(std::string query, connection::Parameters parameters, std::vector<std::string> aspects) {
  connection::Result before = db_.query(query, parameters);
  watches_.push_back({std::move(query), std::move(parameters), std::move(aspects), std::move(before)});
}

void Import::report_changes(const Watch& watch) {
  std::multimap<std::string, int> unmatched;
  for (int row = 0; row < watch.before.size(); ++row) unmatched.emplace(watch.before[row][kKey].text(), row);
  LabelsByNoun added;
  LabelsByNoun changed;
  LabelsByNoun removed;
  for (const connection::Row now : db_.query(watch.query, watch.parameters)) {
    const auto match = unmatched.find(now[kKey].text());
    if (match == unmatched.end()) {
      added[now[kNoun].text()].push_back(now[kLabel].text());
      continue;
    }
    const connection::Row then = watch.before[unmatched.extract(match).mapped()];
    std::vector<std::string_view> differing;
    int column = kFirstAspect;
    for (const std::string& aspect : watch.aspects) {
      if (now[column].optional_text() != then[column].optional_text()) differing.emplace_back(aspect);
      ++column;
    }
    if (differing.empty()) continue;
    changed[now[kNoun].text()].push_back(
        fmt::format("{} ({})", now[kLabel].text(), fmt::join(differing, ", ")));
  }
  for (const connection::Row then : watch.before) {
    if (unmatched.contains(then[kKey].text())) removed[then[kNoun].text()].push_back(then[kLabel].text());
  }
  report_labels("added", added);
  report_labels("changed", changed);
  report_labels("removed", removed);
}

Import::Unreachable Import::unreachable() {
  Unreachable places;
  const auto ask = [&](const std::string& robot) {
    std::map<int64_t, std::string>& paths = places[robot];
    for (const connection::Row place : db_.query(
             "SELECT place_id, errand.place_path(place_id) FROM errand.unreachable_places(nullif($1, ''))",
             {robot})) {
      paths[place[0].integer()] = place[1].text();
    }
  };
  ask("");
  std::ranges::for_each(robots_, ask);
  return places;
}

void Import::report_cut_off(const Unreachable& before) {
  const Unreachable after = unreachable();
  const auto is_new = [&](const std::string& robot, int64_t place) {
    return after.at(robot).contains(place) && !before.at(robot).contains(place);
  };
  for (const auto& [robot, places] : after) {
    std::vector<std::string> lost;
    for (const auto& [place, path] : places) {
      if (is_new(robot, place) && (robot.empty() || !is_new("", place))) lost.push_back(path);
    }
    if (lost.empty()) continue;
    warn(fmt::format("{} can no longer be reached{}: {}", counted(lost.size(), "place"),
                     robot.empty() ? "" : fmt::format(" by robots like \"{}\"", robot), listed(lost)));
  }
}

void Import::finish(const std::string& summary) {
  for (const Watch& watch : watches_) report_changes(watch);
  if (unreachable_before_) report_cut_off(*unreachable_before_);
  if (!dry_run_) transaction_.commit();
  fmt::print("{}", summary);
  if (dry_run_) note("this was a dry run, so nothing was stored");
}

}  // namespace errand::cli
