#include "functions/vision/stored_routes.h"

#include <fmt/core.h>

#include <deque>

#include "lib/base/error.h"
#include "lib/base/similar_names.h"
#include "pg/cache.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

using CompiledAppearance = CompiledRoute<vision::Appearance>;
using CompiledProjections = CompiledRoute<vision::ProjectionArrays>;

std::vector<CameraRoute> read_routes(const std::optional<std::string>& name) {
  static const std::string kSelect =
      "SELECT id, name, inset, field_of_view, wall_distance, floor_id FROM errand.camera_route ";
  static const std::string kOne = kSelect + "WHERE name = $1";
  static const std::string kAll = kSelect + "ORDER BY id";
  static pg::Query one(kOne.c_str());
  static pg::Query all(kAll.c_str());
  std::vector<CameraRoute> routes;
  for (const pg::Row& row : name ? one.read({*name}) : all.read()) {
    routes.push_back({row[0].integer(), row[1].text(), row[2].real(), row[3].real(), row[4].real(),
                      row[5].integer_or_none()});
  }
  return routes;
}

RouteAppearance load_appearance(const CameraRoute& route) {
  static pg::Query frames(
      "SELECT position, descriptor, location, yaw FROM errand.route_frame WHERE route_id = $1 AND descriptor "
      "IS NOT NULL "
      "ORDER BY position");
  std::vector<double> positions;
  std::vector<std::optional<Pose>> poses;
  std::deque<std::vector<uint8_t>> held;
  std::vector<vision::Descriptor> descriptors;
  frames.for_each({route.id}, [&](const pg::Row& row) {
    positions.push_back(row[0].real());
    const std::optional<Point> at = row[2].point_or_none();
    poses.push_back(at ? std::optional(Pose{at->x, at->y, row[3].real()}) : std::nullopt);
    const pg::Bytes bytes = row[1].bytes();
    descriptors.push_back(taught_descriptor(route, held.emplace_back(bytes.begin(), bytes.end())));
  });
  return std::make_shared<CompiledAppearance>(
      CompiledAppearance{std::move(positions), vision::Appearance(descriptors), std::move(poses)});
}

RouteProjections load_projections(const CameraRoute& route) {
  static pg::Query frames(
      "SELECT position, projection FROM errand.route_frame WHERE route_id = $1 AND projection IS NOT NULL "
      "ORDER BY position");
  std::vector<double> positions;
  std::vector<vision::Projection> projections;
  frames.for_each({route.id}, [&](const pg::Row& row) {
    positions.push_back(row[0].real());
    projections.push_back(vision::to_projections(row[1].floats()).at(0));
  });
  return std::make_shared<CompiledProjections>(
      CompiledProjections{std::move(positions), vision::ProjectionArrays(projections)});
}

template <typename Compiled>
std::shared_ptr<Compiled> cached_route(const char* kind, const CameraRoute& route,
                                       std::shared_ptr<Compiled> (*load)(const CameraRoute&)) {
  return pg::cached<Compiled>({kind, route.id, {}}, pg::revision("route_frames", route.id),
                              [&](std::shared_ptr<Compiled> outdated) {
                                outdated.reset();
                                return load(route);
                              });
}

}  // namespace

CameraRoute camera_route_named(const std::string& name) {
  if (const std::vector<CameraRoute> found = read_routes(name); !found.empty()) return found.front();
  std::vector<std::string> names;
  for (const CameraRoute& route : read_routes(std::nullopt)) names.push_back(route.name);
  throw Error(Fault::not_found, fmt::format("route \"{}\" does not exist", name),
              names.empty() ? "No route has been taught yet." : suggest_names(name, names));
}

std::vector<CameraRoute> routes_to_search(const pg::Field& name) {
  return name.null() ? read_routes(std::nullopt) : std::vector{camera_route_named(name.text())};
}

RouteAppearance appearance_of(const CameraRoute& route) {
  return cached_route("route appearance", route, load_appearance);
}

RouteProjections projections_of(const CameraRoute& route) {
  return cached_route("route projections", route, load_projections);
}

std::shared_ptr<vision::ProbeWindow> tracked_window(const CameraRoute& route) {
  return cached_route(
      "tracked window", route, +[](const CameraRoute&) { return std::make_shared<vision::ProbeWindow>(); });
}

vision::Descriptor taught_descriptor(const CameraRoute& route, vision::Bytes bytes) {
  try {
    return vision::Descriptor(bytes);
  } catch (const Error& error) {
    throw Error(Fault::damaged_data,
                fmt::format("route \"{}\" has a frame that cannot be read: {}", route.name, error.what()),
                "Teach the route again.");
  }
}

ERRAND_FUNCTION(errand_route_id) {
  call.result(camera_route_named(call[0].text()).id);
}

}  // namespace errand::functions
