// The simulator's own copy of the building. It is taken from the database, and then made to differ from
// it by the setup.
#include <algorithm>

#include "drivers/simulator/shared_world.h"
#include "drivers/simulator/simulation.h"
#include "lib/base/error.h"
#include "lib/base/wkb.h"

namespace errand::simulator {
namespace {

constexpr double kRobotsVisibleWithin = 5;

grid::OccupancyGrid read_cells(connection::Connection& db, const site::FloorMap& map, double robot_height) {
  grid::OccupancyGrid cells(*map.grid, grid::kOccupied);
  for (const connection::Row tile :
       db.query_binary("SELECT data FROM errand.tile WHERE floor_id = $1", {map.id})) {
    site::visit_open_cells(tile[0].bytes(), robot_height, [&](int y, int x0, int x1) {
      if (cells.frame.contains({x1 - 1, y})) std::fill_n(&cells.at({x0, y}), x1 - x0, grid::kFree);
    });
  }
  return cells;
}

}  // namespace

void Simulation::refresh_scene() {
  try {
    std::string revision = db().query("SELECT errand._world_revision()").value().text();
    if (revision == scene_revision_) return;
    connection::Transaction snapshot(db(), "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    site::FloorMap map =
        site::read_floor_map([this](const std::string& sql,
                                    const connection::Parameters& values) { return db().query(sql, values); },
                             profile_.id, setup_.truth_floor_id.value_or(floor_id_));
    scene_.grid = map.grid ? std::optional(read_cells(db(), map, profile_.height)) : std::nullopt;
    scene_.shapes = std::move(map.furniture);
    doors_ = std::move(map.doors);
    scene_revision_ = std::move(revision);
  } catch (const connection::ConnectionLost&) {
    db_.reset();
    if (!scene_revision_) throw;
  } catch (const Error& damage) {
    // A damaged tile is the database's trouble. The building stands as it was.
    if (damage.fault() != Fault::damaged_data) throw;
  }
}

const Scene& Simulation::scene() {
  scene_.discs.clear();
  if (shared_world_ && setup_.sees_robots) {
    scene_.discs = shared_world_->others_near(floor_id_, true_pose_.position(), kRobotsVisibleWithin);
  }
  if (profile_.start && floor_id_ == profile_.start->floor_id) {
    scene_.discs.insert(scene_.discs.end(), setup_.obstacles.begin(), setup_.obstacles.end());
  }
  return scene_;
}

std::vector<TrueObject> Simulation::objects() {
  std::vector<TrueObject> found;
  for (const connection::Row row : db().query(R"(
      SELECT id, name, tag, floor_id, coalesce(location, errand._middle_of(place_id))::bytea AS location
      FROM errand.object_locations WHERE robot_id IS NULL ORDER BY id)")) {
    TrueObject object{row["id"].integer(), row["name"].text(), row["tag"].optional_text().value_or(""), {}};
    auto moved = setup_.displaced.find(object.tag);
    if (moved == setup_.displaced.end()) moved = setup_.displaced.find(object.name);
    if (moved != setup_.displaced.end()) {
      if (!moved->second || !profile_.start || floor_id_ != profile_.start->floor_id) continue;
      object.position = *moved->second;
    } else {
      if (row["floor_id"].optional_integer() != floor_id_) continue;
      // Nothing says where on the floor it is, but it is somewhere.
      const Point anywhere = profile_.start ? profile_.start->pose.position() : Point{};
      object.position = row["location"].is_null() ? anywhere : point_from_wkb(row["location"].bytes());
    }
    found.push_back(std::move(object));
  }
  return found;
}

}  // namespace errand::simulator
