// The projection method of Hashiba, Kikkawa and Suzuki.
#include <algorithm>
#include <cmath>

#include "functions/vision/stored_routes.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

std::vector<vision::Projection> projections_argument(const pg::Call& call) {
  return vision::to_projections(call[0].floats());
}

std::vector<CameraRoute> routes_with_inset(const pg::Field& name, const pg::Field& inset) {
  std::vector<CameraRoute> routes = routes_to_search(name);
  std::erase_if(routes,
                [&](const CameraRoute& route) { return !inset.null() && route.inset != inset.real(); });
  return routes;
}

// Metres sideways for each metre ahead, along the rays through the left and right borders.
double border_slope(const CameraRoute& route) {
  const double share = 1 - 2 * route.inset;
  const double half_view = route.field_of_view / 2;
  // Only a fisheye sees wider than this, and its angles grow evenly across the frame.
  constexpr double kWidestPlainHalfView = 1.2;
  constexpr double kSteepestRay = 1.5;
  return half_view < kWidestPlainHalfView ? share * std::tan(half_view)
                                          : std::tan(std::min(share * half_view, kSteepestRay));
}

}  // namespace

ERRAND_FUNCTION(errand_match_projections) {
  if (call.any_null(1)) return;
  const std::vector<vision::Projection> window = projections_argument(call);
  const std::vector<CameraRoute> routes = routes_with_inset(call[1], call[2]);
  std::vector<RouteProjections> compiled;
  std::vector<const vision::ProjectionArrays*> arrays;
  for (const CameraRoute& route : routes) {
    poll_cancel();
    arrays.push_back(&compiled.emplace_back(projections_of(route))->form);
  }
  if (const auto match = vision::match_projections(window, arrays, call[3].null() || call[3].boolean())) {
    call.add_row({routes[match->route].name, compiled[match->route]->positions[match->frame],
                  match->confidence, match->error});
  } else {
    call.add_row({std::nullopt, std::nullopt, 0.0, std::nullopt});
  }
}

ERRAND_FUNCTION(errand_projection_errors) {
  const std::vector<vision::Projection> window = projections_argument(call);
  const RouteProjections route = projections_of(camera_route_named(call[1].text()));
  size_t frame = window.size() - 1;
  for (const float error : route->form.errors(window, call[2].boolean())) {
    poll_cancel();
    call.add_row({route->positions[frame++], double{error}});
  }
}

// A robot that is nearer a wall sees less far along it at the same border, and so seems to be behind.
ERRAND_FUNCTION(errand_match_surfaces) {
  const CameraRoute route = camera_route_named(call[1].text());
  const RouteProjections compiled = projections_of(route);
  const std::vector<double>& positions = compiled->positions;
  const double slope = border_slope(route);
  const double reach =
      std::min(route.wall_distance / slope / compiled->spacing(), static_cast<double>(positions.size()));
  if (const auto match = vision::match_surfaces(projections_argument(call), compiled->form,
                                                static_cast<size_t>(std::ceil(reach)))) {
    const double left = positions[match->left];
    const double right = positions[match->right];
    call.add_row({positions[match->ceiling], left, right, (right - left) / 2 * slope, match->error});
  }
}

ERRAND_FUNCTION(errand_error_image) {
  const RouteProjections route = projections_of(camera_route_named(call[1].text()));
  require(call[2].integer() > 0, "the window must have at least one frame");
  const vision::Picture picture =
      vision::error_picture(projections_argument(call), route->form, call[2].integer());
  if (!picture.pixels.empty()) call.add_row({picture.pixels, picture.width, picture.height});
}

}  // namespace errand::functions
