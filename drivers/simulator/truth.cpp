// The simulator's own copy of the building. It is taken from the database, and then made to differ from
// it by the setup.
#include <utility>

#include "drivers/simulator/simulation.h"
#include "lib/base/error.h"
#include "lib/base/wkb.h"
#include "lib/connection/postgis.h"

namespace errand::simulator {
namespace {

constexpr double kRobotsVisibleWithin = 5;
constexpr double kRealSecondsBetweenChecks = 1;

}  // namespace

void Simulation::refresh_scene_in_passing() {
  if (real_time() - scene_checked_at_ < kRealSecondsBetweenChecks) return;
  if (scene_is_outdated_) return refresh_scene();
  scene_checked_at_ = real_time();
  try {
    scene_is_outdated_ = read_revision(db()) != scene_revision_;
  } catch (const connection::ConnectionLost&) {
    db_.reset();
    // A server that is frozen or out of reach takes seconds over each try.
    scene_checked_at_ = real_time() + 10 * (real_time() - scene_checked_at_);
  }
}

void Simulation::refresh_scene() {
  scene_checked_at_ = real_time();
  scene_is_outdated_ = false;
  try {
    std::string revision = read_revision(db());
    if (revision == scene_revision_) return;
    connection::Transaction snapshot(db(), "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    Scene scene = read_scene(db(), floor_of_walls(), profile_.height);
    doors_ = read_doors(db(), floor_of_walls());
    Rules rules = read_rules(db(), profile_.id, floor_id_);
    scene_.grid = std::move(scene.grid);
    scene_.shapes = std::move(scene.shapes);
    scene_revision_ = std::move(revision);
    if (std::exchange(has_just_arrived_, false)) {
      count_violations(referee_.arrive(std::move(rules), true_pose_.position()));
    } else {
      referee_.take_rules(std::move(rules), true_pose_.position());
    }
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
  if (setup_.sees_robots && !setup_.ghost) {
    scene_.discs = shared_world_.others_near(space(), true_pose_.position(), kRobotsVisibleWithin);
  }
  if (profile_.start && floor_id_ == profile_.start->floor_id) {
    scene_.discs.insert(scene_.discs.end(), setup_.obstacles.begin(), setup_.obstacles.end());
  }
  scene_.discs.insert(scene_.discs.end(), people_.begin(), people_.end());
  return scene_;
}

std::vector<TrueObject> Simulation::objects() {
  std::vector<TrueObject> found;
  for (const connection::Row row : db().query(connection::with_postgis(db(), R"(
      SELECT o.id, o.name, o.tag, o.floor_id, coalesce(o.location, (
        WITH RECURSIVE holder (parent_id, footprint) AS (
          SELECT o.place_id, NULL::geometry
          UNION ALL
          SELECT p.parent_id, p.footprint::geometry FROM holder h JOIN errand.place_shapes p ON p.id = h.parent_id
          WHERE h.footprint IS NULL)
        SELECT ST_PointOnSurface(footprint) FROM holder WHERE footprint IS NOT NULL))::bytea AS location
      FROM errand.object_locations o WHERE o.robot_id IS NULL ORDER BY o.id)"))) {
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
