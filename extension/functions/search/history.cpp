#include "functions/search/history.h"

#include <algorithm>

#include "functions/grid/stored_grid.h"
#include "functions/tags/tag_surface.h"
#include "functions/world/places.h"
#include "lib/grid/raster.h"
#include "lib/search/sites.h"

namespace errand::functions {
namespace {

// The grid, the tags and the footprints together.
Box extent_of(const world::FloorLayout& layout) {
  if (const std::optional<grid::Frame> frame = grid_frame(layout.floor().id)) {
    return bounds({{grid::outline(*frame, grid::whole(*frame))}});
  }
  Box extent;
  const auto surface = tag_surface(layout.floor().id);
  for (uint32_t tag = 0; tag < surface->graph.size(); ++tag) extent.include(surface->graph.at(tag));
  for (const world::Place& place : layout.places()) {
    if (place.footprint.empty()) continue;
    const Box box = bounds(place.footprint);
    extent.include(box.low);
    extent.include(box.high);
  }
  return extent;
}

}  // namespace

History::Floor* History::floor_with(world::Id place) {
  const auto [known, is_new] = floor_of_place_.try_emplace(place, nullptr);
  if (!is_new) return known->second;
  const std::vector<world::Place> lineage = lineage_of(place);
  if (const world::Place* floor = floor_in(lineage)) {
    known->second = &floors_[floor->id];
    known->second->layout = known->second->layout ? known->second->layout : floor_layout(floor->id);
  }
  return known->second;
}

search::Clues History::clues_to(const StoredObject& object) {
  // However long the history, at most 1,000 rows are read: the newest, and then one for each hour that has
  // any.
  static pg::Query sightings(R"(
      WITH RECURSIVE newest AS (
        SELECT place_id, location, seen_at, id FROM errand.sighting WHERE object_id = $1 ORDER BY seen_at DESC LIMIT 200
      ), hourly AS (
        (SELECT *, 0 AS hops FROM newest ORDER BY seen_at LIMIT 1)
        UNION ALL
        SELECT s.*, h.hops + 1 FROM hourly h, LATERAL (
          SELECT place_id, location, seen_at, id FROM errand.sighting
          WHERE object_id = $1 AND seen_at < date_trunc('hour', h.seen_at, 'UTC') ORDER BY seen_at DESC LIMIT 1) s
        WHERE h.hops < 800
      )
      SELECT place_id, location, date_part('epoch', now()) - date_part('epoch', seen_at)
      FROM (TABLE newest UNION ALL SELECT place_id, location, seen_at, id FROM hourly WHERE hops > 0) s
      ORDER BY seen_at DESC, id DESC)");
  static pg::Query vain_looks(R"(
      SELECT place_id, location, date_part('epoch', now()) - date_part('epoch', looked_at) FROM errand.vain_look
      WHERE object_id = $1 AND looked_at >= coalesce((SELECT seen_at FROM errand.object WHERE id = $1), '-infinity')
      ORDER BY looked_at DESC LIMIT 2000)");

  search::Clues clues;
  if (!object.place) return clues;
  if (Floor* floor = floor_with(*object.place)) {
    clues.last_seen =
        search::clue_on(*floor->layout, *floor->layout->find(*object.place), object.location, 0);
    floor->clues.push_back(*clues.last_seen);
    if (object.missing) clues.vain_looks.push_back(*clues.last_seen);
  }
  for (const pg::Row& row : sightings.read({object.id})) {
    Floor* floor = floor_with(row[0].integer());
    if (floor == nullptr) continue;
    const world::Place& place = *floor->layout->find(row[0].integer());
    clues.sightings.push_back(search::clue_on(*floor->layout, place, row[1].point_or_none(), row[2].real()));
    floor->clues.push_back(clues.sightings.back());
  }
  for (const pg::Row& row : vain_looks.read({object.id})) {
    const Floor* floor = floor_with(row[0].integer());
    if (floor == nullptr) continue;
    const world::Place& place = *floor->layout->find(row[0].integer());
    clues.vain_looks.push_back(
        search::look_on(*floor->layout, place, row[1].shape_or_empty(), row[2].real()));
  }
  return clues;
}

std::vector<search::Site> History::sites() const {
  std::vector<search::Site> sites;
  for (const auto& [id, floor] : floors_)
    std::ranges::move(search::sites_of(*floor.layout, extent_of(*floor.layout), floor.clues),
                      std::back_inserter(sites));
  return sites;
}

}  // namespace errand::functions
