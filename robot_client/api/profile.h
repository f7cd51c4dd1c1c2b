#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "lib/base/geometry.h"
#include "lib/connection/connection.h"

// What the client and the simulator both read from the database.
namespace errand::site {

struct Whereabouts {
  int64_t floor_id = 0;
  std::string floor;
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

// Throws if there is no such robot, or if the login may not act as it.
Profile read_profile(connection::Connection& db, const std::string& name);

}  // namespace errand::site
