#include "robot_client/api/caller.h"

#include <fmt/core.h>

#include "lib/base/wkb.h"

namespace errand::api {
namespace {

using connection::Parameter;
using connection::Parameters;

connection::Result call(Caller& me, const std::string& columns, const std::string& function,
                        const Parameters& fence, const Parameters& more) {
  Parameters values{me.robot};
  std::string of_more = add_arguments(values, fence);
  of_more += add_arguments(values, more);
  return me.fenced(fmt::format("SELECT {} FROM errand.{}($1{}) AS result", columns, function, of_more),
                   values);
}

}  // namespace

connection::Result Caller::fenced(const std::string& sql, const Parameters& values) {
  try {
    return db.query(sql, values);
  } catch (const connection::ServerError& error) {
    if (error.sqlstate() == "ER001") throw Interrupted(error.what());
    throw;
  }
}

connection::Result Caller::in_session(const std::string& function, const Parameters& arguments,
                                      const std::string& columns) {
  return call(*this, columns, function, {session}, arguments);
}

connection::Result Caller::in_task(const std::string& function, const Parameters& arguments) {
  return call(*this, "*", function, {task, token}, arguments);
}

std::string add_arguments(Parameters& values, const Parameters& more) {
  std::string placeholders;
  for (const Parameter& value : more) {
    values.push_back(value);
    placeholders += fmt::format(", ${}", values.size());
  }
  return placeholders;
}

Parameter point_parameter(std::optional<Point> point) {
  return point ? Parameter(point_wkb(*point).bytes) : std::nullopt;
}

Parameter line_parameter(const Polyline& line) {
  return line.size() < 2 ? std::nullopt : Parameter(line_wkb(line).bytes);
}

Parameter points_parameter(const Polyline& points) {
  return points.empty() ? std::nullopt : Parameter(multipoint_wkb(points).bytes);
}

std::optional<Point> point_in(const connection::Field& field) {
  return field.is_null() ? std::nullopt : std::optional(point_from_wkb(field.bytes()));
}

Shape shape_in(const connection::Field& field) {
  return field.is_null() ? Shape() : shape_from_wkb(field.bytes());
}

Polyline line_in(const connection::Field& field) {
  Polyline line;
  for (const Polyline& part : shape_in(field).parts) line.insert(line.end(), part.begin(), part.end());
  return line;
}

}  // namespace errand::api
