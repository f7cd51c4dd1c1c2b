#include "functions/world/places.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "lib/base/error.h"
#include "pg/cache.h"
#include "pg/index_scans.h"
#include "pg/lookup.h"

namespace errand::functions {
namespace {

using world::Id;
using world::Place;

// Level by level, so that parents come before their children.
std::vector<Place> contents_of(Id floor) {
  static pg::Query children("SELECT c.* FROM unnest($1) AS holder, LATERAL (SELECT " ERRAND_PLACE_COLUMNS
                            " FROM errand.place WHERE parent_id = holder ORDER BY id) c");
  std::vector<Place> contents;
  for (std::vector<Id> level{floor}; !level.empty();) {
    std::vector<Id> next;
    children.for_each({level}, [&](const pg::Row& row) {
      if (row[0].integer() == floor) return;  // a cycle, made with the triggers off
      contents.push_back(place_from(row));
      next.push_back(contents.back().id);
    });
    level = std::move(next);
  }
  return contents;
}

world::FloorLayout read_layout(Id floor) {
  static pg::Query touching(
      "SELECT l.* FROM unnest($1) AS place, LATERAL (SELECT " ERRAND_LINK_COLUMNS
      ", a_id = place FROM errand.link WHERE a_id = place OR b_id = place ORDER BY id) l");
  static pg::Query zones(
      "SELECT area FROM errand.zone WHERE floor_id = $1 AND kind = 'keep_out' ORDER BY id");
  constexpr int kFoundFromA = 11;

  const pg::IndexScans by_index;
  const std::vector<Place> lineage = lineage_of(floor);
  if (lineage.empty()) throw Error(Fault::not_found, fmt::format("floor {} does not exist", floor));
  std::vector<Place> contents = contents_of(floor);

  std::vector<Id> linkable;
  for (const Place& place : contents) {
    if (place.kind != world::Kind::furniture) linkable.push_back(place.id);
  }
  const std::unordered_set<Id> here(linkable.begin(), linkable.end());
  std::vector<world::Link> links;
  touching.for_each({linkable}, [&](const pg::Row& row) {
    if (row[kFoundFromA].boolean() || !here.contains(row[2].integer())) links.push_back(link_from(row));
  });

  std::vector<Place> beyond;
  std::unordered_set<Id> seen;
  for (const world::Link& link : links) {
    const Id far_end = here.contains(link.a) ? link.b : link.a;
    if (here.contains(far_end) || !seen.insert(far_end).second) continue;
    const std::vector<Place> above = lineage_of(far_end);
    if (above.empty()) continue;
    beyond.push_back(above.front());
    beyond.back().closed = std::ranges::any_of(above, &Place::closed);
  }

  std::vector<Shape> keep_out;
  for (const pg::Row& row : zones.read({floor})) keep_out.push_back(row[0].shape());
  return {lineage, std::move(contents), std::move(beyond), std::move(links), std::move(keep_out)};
}

}  // namespace

Place place_from(const pg::Row& row) {
  return {.id = row[0].integer(),
          .parent = row[1].integer_or_none(),
          .name = row[2].text(),
          .kind = world::kind_from_name(row[3].text()),
          .footprint = row[4].shape_or_empty(),
          .frame = {row[5].real(), row[6].real(), row[7].real()},
          .z_min = row[8].real(),
          .z_max = row[9].real_or(HUGE_VAL),
          .closed = row[10].boolean(),
          .wait_cost = row[11].real(),
          .ride_cost = row[12].real()};
}

world::Link link_from(const pg::Row& row) {
  const world::LinkTerms terms{.id = row[0].integer(),
                               .width = row[6].real_or_none(),
                               .one_way = row[8].boolean(),
                               .closed = row[9].boolean(),
                               .lane_graph = row[10].integer_or_none()};
  return {terms,
          row[1].text_or(""),
          row[2].integer(),
          row[3].integer(),
          row[4].point_or_none(),
          row[5].shape_or_empty(),
          row[7].real_or_none()};
}

std::vector<Place> lineage_of(Id place) {
  static pg::Lookup by_id(ERRAND_PLACE_COLUMNS, "place", "place_pkey", "id = $1");
  std::vector<Place> lineage;
  for (std::optional<Id> at = place; at; at = lineage.back().parent) {
    const pg::Rows rows = by_id.read({*at});
    if (rows.empty()) break;
    // A cycle must come back to the place half-way up sooner or later.
    if (!lineage.empty() && lineage[lineage.size() / 2].id == *at) {
      throw Error(Fault::damaged_data, fmt::format("place \"{}\" is inside itself", rows[0][2].text()));
    }
    lineage.push_back(place_from(rows[0]));
  }
  return lineage;
}

const Place* floor_in(const std::vector<Place>& lineage) {
  const auto found = std::ranges::find(lineage, world::Kind::floor, &Place::kind);
  return found != lineage.end() ? &*found : nullptr;
}

Pose frame_of(const std::vector<Place>& lineage) {
  Pose frame;
  for (const Place& place : lineage) frame = place.frame.to_parent(frame);
  return frame;
}

std::shared_ptr<const world::FloorLayout> floor_layout(Id floor) {
  using Layout = std::shared_ptr<const world::FloorLayout>;
  return pg::cached<const world::FloorLayout>(
      {"layout", floor, ""}, pg::revision("places"), [&](const Layout& outdated) {
        Layout fresh = std::make_shared<world::FloorLayout>(read_layout(floor));
        return outdated != nullptr && *outdated == *fresh ? outdated : fresh;
      });
}

world::Bars bars_of(const world::Robot& robot, Devices devices) {
  static pg::Query own(
      "SELECT place_id, link_id, NULL FROM errand.bar WHERE robot_id = $1 OR robot_class = $2 "
      "UNION ALL SELECT lift_id, link_id, why FROM errand._unserved WHERE $3");
  world::Bars bars;
  for (const pg::Row& row : own.read({robot.id, robot.robot_class, devices == Devices::as_they_are})) {
    const bool is_place = !row[0].null();
    const Id id = row[is_place ? 0 : 1].integer();
    (is_place ? bars.places : bars.links).push_back(id);
    if (!row[2].null()) (is_place ? bars.unserved_places : bars.unserved_links)[id] = row[2].text();
  }
  std::ranges::sort(bars.places);
  std::ranges::sort(bars.links);
  return bars;
}

}  // namespace errand::functions
