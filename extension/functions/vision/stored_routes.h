#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/base/geometry.h"
#include "lib/vision/appearance.h"
#include "lib/vision/probe_window.h"
#include "lib/vision/projection.h"
#include "pg/call.h"

namespace errand::functions {

// A row of errand.camera_route.
struct CameraRoute {
  int64_t id = 0;
  std::string name;
  double inset = 0;
  double field_of_view = 0;
  double wall_distance = 0;
  std::optional<int64_t> floor_id;
};

CameraRoute camera_route_named(const std::string& name);
// The route of that name, or all of them for NULL.
std::vector<CameraRoute> routes_to_search(const pg::Field& name);

// The frames of a route as one method sees them.
template <typename Form>
struct CompiledRoute {
  std::vector<double> positions;  // ascending
  Form form;
  std::vector<std::optional<Pose>> poses = {};  // only the default method needs them

  // The mean distance between frames, or 1 where there is none.
  double spacing() const {
    return positions.size() < 2
               ? 1
               : (positions.back() - positions.front()) / static_cast<double>(positions.size() - 1);
  }
  size_t bytes() const {
    return positions.size() * sizeof(double) + poses.size() * sizeof(poses[0]) + form.bytes();
  }
};

using RouteAppearance = std::shared_ptr<const CompiledRoute<vision::Appearance>>;
using RouteProjections = std::shared_ptr<const CompiledRoute<vision::ProjectionArrays>>;

// Both are cached.
RouteAppearance appearance_of(const CameraRoute& route);
RouteProjections projections_of(const CameraRoute& route);

// This backend's last tracking query on the route.
std::shared_ptr<vision::ProbeWindow> tracked_window(const CameraRoute& route);

// Blames the route, not the caller, for bytes that are no descriptor.
vision::Descriptor taught_descriptor(const CameraRoute& route, vision::Bytes bytes);

}  // namespace errand::functions
