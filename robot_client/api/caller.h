#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

#include "lib/base/geometry.h"
#include "robot_client/api/database.h"

// Every statement that the client sends, as typed calls. They use only what docs/reference.md describes.
namespace errand::api {

using Id = int64_t;

// The task was cancelled or taken away, or the lease ran out. Handlers let it pass; the robot stops.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// On whose behalf a call is made.
struct Caller {
  Database& db;
  std::string robot;
  Id robot_id = 0;
  int64_t session = 0;
  Id task = 0;
  int64_t token = 0;
  // What it gave with a leg that it is still waiting for.
  std::optional<int64_t> precedence = std::nullopt;

  // Each calls errand.function(robot, session, arguments...) or (robot, task, token, arguments...), and
  // throws Interrupted if the database refuses it because the lease or the task is lost.
  connection::Result in_session(const std::string& function, const connection::Parameters& arguments = {},
                                const std::string& columns = "*");
  connection::Result in_task(const std::string& function, const connection::Parameters& arguments = {});
  // The same for any statement.
  connection::Result fenced(const std::string& sql, const connection::Parameters& values);
};

// Appends them to a statement's values, and returns their placeholders, each after a comma.
std::string add_arguments(connection::Parameters& values, const connection::Parameters& more);

// NULL for no point, or too few.
connection::Parameter point_parameter(std::optional<Point> point);
connection::Parameter line_parameter(const Polyline& line);
connection::Parameter points_parameter(const Polyline& points);

// Each reads a geometry that was selected as bytea.
std::optional<Point> point_in(const connection::Field& field);
Shape shape_in(const connection::Field& field);
Polyline line_in(const connection::Field& field);

}  // namespace errand::api
