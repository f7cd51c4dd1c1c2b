#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "drivers/simulator/scene.h"
#include "lib/connection/connection.h"

// What the simulator copies from the database's tables and views.
namespace errand::simulator {

struct Whereabouts {
  int64_t floor_id = 0;
  Pose pose;
};

struct Profile {
  int64_t id = 0;
  std::string name;
  double radius = 0;
  double height = 0;
  double reach = 0;
  // Where the database last saw it, if anywhere.
  std::optional<Whereabouts> start;
};

struct Door {
  int64_t id = 0;
  Shape span;
};

// These throw UsageError if there is no such robot or floor. A floor goes by its name or a tail of its path.
Profile read_profile(connection::Connection& db, const std::string& robot);
int64_t find_floor(connection::Connection& db, const std::string& name);

// It differs for each database of each server.
std::string read_identity(connection::Connection& db);
// It changes whenever a place, link, bar, zone or grid does.
std::string read_revision(connection::Connection& db);

// The walls and furniture that a robot of this height cannot pass under.
Scene read_scene(connection::Connection& db, int64_t floor_id, double robot_height);
std::vector<Door> read_doors(connection::Connection& db, int64_t floor_id);

}  // namespace errand::simulator
