#include "functions/plan/floors.h"

#include <fmt/format.h>

#include "functions/grid/stored_grid.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "pg/cache.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using plan::FloorMap;
using world::Id;

template <typename LayoutSource>
std::shared_ptr<FloorMap> cached_map(Id floor, const plan::Traveller& traveller, std::string variant,
                                     LayoutSource layout) {
  const pg::Revision revision = pg::revision("places") + pg::revision("grid", floor);
  return pg::cached<FloorMap>({"floor", floor, std::move(variant)}, revision,
                              [&](std::shared_ptr<FloorMap> outdated) {
                                const auto ground = floor_ground(floor, traveller.height);
                                if (ground == nullptr) return std::shared_ptr<FloorMap>();
                                if (outdated == nullptr || outdated->ground().frame != ground->frame)
                                  return std::make_shared<FloorMap>(layout(), ground, traveller);
                                outdated->update(layout(), ground);
                                return outdated;
                              });
}

plan::Junction read_junction(Id place) {
  static pg::Query touching("SELECT " ERRAND_LINK_COLUMNS
                            " FROM errand.link WHERE a_id = $1 OR b_id = $1 ORDER BY id");
  const std::vector<world::Place> lineage = lineage_of(place);
  if (lineage.empty())
    throw Error(Fault::damaged_data, fmt::format("a link leads to place {}, which does not exist", place));
  plan::Junction junction;
  junction.place = lineage.front();
  for (const world::Place& above : lineage) {
    junction.place.closed |= above.closed;
    junction.lineage.push_back(above.id);
  }
  if (const world::Place* floor = floor_in(lineage)) {
    junction.floor = floor->id;
    junction.elevation = floor->z_min;
  }
  if (junction.place.kind == world::Kind::lift) {
    for (const pg::Row& row : touching.read({place})) junction.links.push_back(link_from(row));
  }
  return junction;
}

struct GridPresence {
  bool present = false;

  size_t bytes() const { return sizeof(*this); }
};

}  // namespace

std::string variant_for(const plan::Traveller& traveller) {
  std::string variant = fmt::format("radius {}, height {}", traveller.radius, traveller.height);
  if (traveller.ignores_closures) return variant + ", nothing closed";
  if (!traveller.bars.empty()) {
    variant += fmt::format(", barred from places {} and links {}", fmt::join(traveller.bars.places, " "),
                           fmt::join(traveller.bars.links, " "));
  }
  if (!traveller.leaving.empty()) variant += fmt::format(", leaving {}", fmt::join(traveller.leaving, " "));
  return variant;
}

std::shared_ptr<const plan::Ground> floor_ground(Id floor, double robot_height) {
  const pg::CacheKey key{"tiles", floor, fmt::format("height {}", robot_height)};
  return pg::cached<const plan::Ground>(key, pg::revision("grid", floor), [&](const auto&) {
    const std::optional<grid::Frame> frame = grid_frame(floor);
    if (!frame) return std::shared_ptr<plan::Ground>();
    auto ground = std::make_shared<plan::Ground>(*frame);
    for_each_tile(floor, *frame, [&](Id, const grid::Tile& tile) { ground->paint(tile, robot_height); });
    return ground;
  });
}

std::shared_ptr<FloorMap> floor_map(Id floor, const plan::Traveller& traveller) {
  return cached_map(floor, traveller, variant_for(traveller), [&] { return floor_layout(floor); });
}

const plan::FloorGraph& StoredSite::graph(Id floor) {
  using Graph = std::shared_ptr<const plan::FloorGraph>;
  Graph& graph = graphs_[floor];
  if (graph == nullptr) {
    graph = pg::cached<const plan::FloorGraph>({"doors", floor, ""}, pg::revision("places"),
                                               [&](const Graph& outdated) {
                                                 const auto layout = floor_layout(floor);
                                                 return outdated != nullptr && outdated->layout() == layout
                                                            ? outdated
                                                            : std::make_shared<plan::FloorGraph>(layout);
                                               });
  }
  return *graph;
}

bool StoredSite::has_map(Id floor) {
  if (const auto known = has_map_.find(floor); known != has_map_.end()) return known->second;
  const auto grid =
      pg::cached<GridPresence>({"grid", floor, ""}, pg::revision("grid", floor), [&](const auto&) {
        return std::make_shared<GridPresence>(GridPresence{grid_frame(floor).has_value()});
      });
  return has_map_[floor] = grid->present;
}

FloorMap& StoredSite::map(Id floor, const plan::Traveller& traveller) {
  // One more copy of the floor serves all that is ever avoided, and is compiled again only around that.
  const bool avoids = !traveller.avoided.on(floor).empty();
  const std::string variant = variant_for(traveller) + (avoids ? ", avoiding" : "");
  std::shared_ptr<FloorMap>& map = maps_[{floor, variant}];
  if (map == nullptr) {
    // Plans compare places by address, so the map must use the very layout that the graph does.
    auto layout = graph(floor).layout();
    map = cached_map(floor, traveller, variant, [&] { return layout; });
    if (map == nullptr)
      throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map", layout->floor().name));
    map->adopt(layout);
    if (avoids) map->avoid(traveller.avoided);
  }
  return *map;
}

const plan::Restrictions& StoredSite::restrictions(Id floor, const plan::Traveller& traveller) {
  const std::string variant = variant_for(traveller) + (traveller.ignores_one_way ? ", any way" : "");
  std::shared_ptr<const plan::Restrictions>& restrictions = restrictions_[{floor, variant}];
  if (restrictions == nullptr) {
    restrictions = pg::cached<const plan::Restrictions>(
        {"restrictions", floor, variant}, pg::revision("places") + pg::revision("grid", floor),
        [&](const auto&) {
          return std::make_shared<plan::Restrictions>(*graph(floor).layout(),
                                                      floor_ground(floor, traveller.height).get(), traveller);
        });
  }
  return *restrictions;
}

const plan::Junction& StoredSite::junction(Id place) {
  std::shared_ptr<const plan::Junction>& junction = junctions_[place];
  if (junction == nullptr) {
    junction = pg::cached<const plan::Junction>(
        {"junction", place, ""}, pg::revision("places"),
        [&](const auto&) { return std::make_shared<plan::Junction>(read_junction(place)); });
  }
  return *junction;
}

}  // namespace errand::functions
