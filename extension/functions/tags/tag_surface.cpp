#include "functions/tags/tag_surface.h"

#include <fmt/format.h>

#include <algorithm>

#include "functions/grid/stored_grid.h"
#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/tags/drive_route.h"
#include "lib/tags/surface_scene.h"
#include "pg/cache.h"

namespace errand::functions {
namespace {

std::shared_ptr<const world::FloorLayout> layout_around(world::Id surface) {
  const std::vector<world::Place> lineage = lineage_of(surface);
  const world::Place* floor = floor_in(lineage);
  if (floor == nullptr)
    throw Error(Fault::wrong_state, fmt::format("\"{}\" is on no floor", path_of(surface)));
  return floor_layout(floor->id);
}

}  // namespace

uint32_t TagSurface::index_of(world::Id tag) const {
  const auto found = std::ranges::lower_bound(ids, tag);
  if (found == ids.end() || *found != tag) throw Error(Fault::wrong_state, "a tag has left its surface");
  return static_cast<uint32_t>(found - ids.begin());
}

StoredTag tag_named(const std::string& uid) {
  static pg::Query query("SELECT id, surface_id FROM errand.floor_tag WHERE uid = $1");
  const pg::Rows rows = query.read({uid});
  if (rows.empty()) {
    throw Error(
        Fault::not_found, fmt::format("floor tag \"{:.200}\" does not exist", uid),
        "errand.tag_at gives the tag nearest to a location, and errand.tag_locations lists them all.");
  }
  return {rows[0][0].integer(), rows[0][1].integer()};
}

std::optional<world::Id> surface_under(const world::Robot& robot) {
  return robot.surface ? robot.surface : robot.floor;
}

std::shared_ptr<const TagSurface> tag_surface(world::Id surface) {
  const Pose frame = frame_of(lineage_of(surface));
  const pg::CacheKey key{"tags", surface, fmt::format("{} {} {}", frame.x, frame.y, frame.yaw)};
  return pg::cached<const TagSurface>(key, pg::revision("tags", surface), [&](const auto& /*outdated*/) {
    static pg::Query query(
        "SELECT id, uid, location, spacing FROM errand.floor_tag WHERE surface_id = $1 ORDER BY id");
    std::vector<world::Id> ids;
    std::vector<std::string> uids;
    std::vector<tags::Tag> laid;
    query.for_each({surface}, [&](const pg::Row& row) {
      ids.push_back(row[0].integer());
      uids.push_back(row[1].text());
      laid.push_back({frame.to_parent(row[2].point()), row[3].real_or(0)});
    });
    return std::make_shared<const TagSurface>(
        TagSurface{tags::TagGraph(std::move(laid)), std::move(ids), std::move(uids)});
  });
}

bool has_only_tags(const world::Robot& robot, plan::Site& site) {
  if (!robot.floor || (!robot.surface && site.has_map(*robot.floor))) return false;
  return !tag_surface(robot.surface.value_or(*robot.floor))->ids.empty();
}

std::shared_ptr<const tags::Obstacles> obstacles_on(world::Id surface, const world::Robot& robot) {
  const auto layout = layout_around(surface);
  const world::Place& place = *layout->find(surface);
  const plan::Traveller traveller = plan::traveller_for(robot, bars_of(robot));
  if (!traveller.may_enter(*layout, place)) return nullptr;

  const world::Id floor = layout->floor().id;
  const auto compile = [&](const auto& /*outdated*/) {
    std::shared_ptr<const grid::OccupancyGrid> map;
    std::vector<Shape> shapes(traveller.avoided.on(floor).begin(), traveller.avoided.on(floor).end());
    std::vector<plan::OneWayDoor> one_way_doors;
    if (place.kind != world::Kind::furniture) {
      if (const std::optional<grid::Terrain> terrain = stored_terrain(floor))
        map = std::make_shared<const grid::OccupancyGrid>(terrain->for_height(robot.height));
      const plan::Restrictions restrictions(*layout, floor_ground(floor, robot.height).get(), traveller);
      for (const plan::Restrictions::Barrier& barrier : restrictions.barriers())
        shapes.push_back(barrier.shape);
      one_way_doors = restrictions.one_way_doors();
    }
    std::ranges::move(tags::solid_shapes(*layout, place, traveller, map != nullptr),
                      std::back_inserter(shapes));
    return std::make_shared<const tags::Obstacles>(std::move(shapes), map, std::move(one_way_doors));
  };
  if (!traveller.avoided.shapes.empty()) return compile(nullptr);
  return pg::cached<const tags::Obstacles>({"tag obstacles", surface, variant_for(traveller)},
                                           pg::revision("places") + pg::revision("grid", floor), compile);
}

std::optional<RobotOnTags> put_on_tags(const world::Robot& robot) {
  const std::optional<world::Id> under = surface_under(robot);
  if (!under || !robot.location) return std::nullopt;
  const auto layout = layout_around(*under);
  const auto surface = tag_surface(*under);
  const auto obstacles = obstacles_on(*under, robot);
  if (obstacles == nullptr) return std::nullopt;
  const std::optional<uint32_t> start =
      tags::standing_tag(surface->graph, *obstacles, robot.radius, *robot.location);
  if (!start) return std::nullopt;
  return RobotOnTags{layout,
                     surface,
                     obstacles,
                     {surface->graph, *obstacles, *layout, *layout->find(*under), robot.radius, *start}};
}

}  // namespace errand::functions
