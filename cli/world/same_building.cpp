#include "cli/world/same_building.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/formats/rmf/floor_plan.h"
#include "cli/world/lane_store.h"

namespace errand::cli {
namespace {

// Two buildings may both have a "charger" and a "lobby" on L1, but hardly more.
constexpr size_t kTellingNames = 3;

// What tells one building from another, each under its level's name.
struct BuildingTraits {
  std::set<std::string> names;
  std::set<std::string> positions;
  std::map<std::string, Box> extents;

  void add_waypoint(const std::string& level, const std::string& name, bool named, Point at) {
    if (named) names.insert(fmt::format("{}/{}", level, name));
    positions.insert(fmt::format("{}/{} {}", level, std::floor(at.x + 0.5), std::floor(at.y + 0.5)));
  }
};

BuildingTraits traits_in_file(const rmf::Building& building) {
  BuildingTraits traits;
  for (const rmf::Level& level : building.levels) {
    for (const Waypoint& waypoint : level.network.waypoints) {
      traits.add_waypoint(level.name, waypoint.name, !waypoint.numbered, waypoint.location);
    }
    traits.extents[level.name] = rmf::map_extent(level, building.lifts);
  }
  return traits;
}

BuildingTraits stored_traits(connection::Connection& db, int64_t building_id) {
  const std::string levels = R"(
    WITH stated AS NOT MATERIALIZED (
      SELECT id, parent_id, footprint, coalesce(stated ->> 'name', name) AS name
      FROM errand.place LEFT JOIN errand.place_origin ON place_id = id
    ), level AS (SELECT id, name FROM stated WHERE parent_id = $1) )";
  BuildingTraits traits;
  for (const connection::Row row : db.query(levels + R"(
      SELECT level.name, w.name, w.name !~ ' vertex [0-9]+$| cabin on ', ST_X(middle), ST_Y(middle)
      FROM level JOIN stated w ON w.parent_id = level.id JOIN errand.imported_waypoint ON place_id = w.id,
        ST_Centroid(w.footprint) AS middle
      WHERE source = $2 AND middle IS NOT NULL)",
                                            {building_id, kBuildingSource})) {
    traits.add_waypoint(row[0].text(), row[1].text(), row[2].boolean(), {row[3].real(), row[4].real()});
  }
  for (const connection::Row row : db.query(levels + R"(
      SELECT name, origin_x, origin_y, origin_x + width * resolution, origin_y + height * resolution
      FROM level JOIN errand.grid ON floor_id = level.id)",
                                            {building_id})) {
    traits.extents[row[0].text()] = {{row[1].real(), row[2].real()}, {row[3].real(), row[4].real()}};
  }
  return traits;
}

size_t count_shared(const std::set<std::string>& a, const std::set<std::string>& b) {
  return static_cast<size_t>(
      std::ranges::count_if(a, [&](const std::string& each) { return b.contains(each); }));
}

bool share_half(const std::set<std::string>& a, const std::set<std::string>& b) {
  return !a.empty() && !b.empty() && 2 * count_shared(a, b) >= std::min(a.size(), b.size());
}

double intersection_over_union(const Box& a, const Box& b) {
  const auto area = [](Point low, Point high) {
    return std::max(high.x - low.x, 0.0) * std::max(high.y - low.y, 0.0);
  };
  const double shared = area({std::max(a.low.x, b.low.x), std::max(a.low.y, b.low.y)},
                             {std::min(a.high.x, b.high.x), std::min(a.high.y, b.high.y)});
  return shared / (area(a.low, a.high) + area(b.low, b.high) - shared);
}

}  // namespace

bool is_same_building(connection::Connection& db, int64_t building_id, const rmf::Building& building) {
  const BuildingTraits stored = stored_traits(db, building_id);
  const BuildingTraits given = traits_in_file(building);
  bool replaces_a_map = false;
  bool maps_overlap = false;
  for (const auto& [level, extent] : given.extents) {
    if (!stored.extents.contains(level)) continue;
    replaces_a_map = true;
    maps_overlap = maps_overlap || intersection_over_union(extent, stored.extents.at(level)) >= 0.5;
  }
  if (stored.positions.empty() && !replaces_a_map) return true;
  const bool positions_agree = share_half(stored.positions, given.positions);
  if (!stored.names.empty() && !given.names.empty()) {
    return share_half(stored.names, given.names) &&
           (count_shared(stored.names, given.names) >= kTellingNames || positions_agree || maps_overlap);
  }
  return stored.positions.empty() || given.positions.empty() ? maps_overlap : positions_agree;
}

}  // namespace errand::cli
