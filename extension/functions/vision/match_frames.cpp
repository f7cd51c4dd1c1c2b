#include <algorithm>
#include <cmath>

#include "functions/vision/stored_routes.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/vision/matcher.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

struct FrameSearch {
  double from = -HUGE_VAL;
  double to = HUGE_VAL;
  std::optional<double> spacing;
};

std::vector<vision::Descriptor> window_argument(const pg::Field& array) {
  std::vector<vision::Descriptor> window;
  for (const pg::Field& element : array.elements()) {
    poll_cancel();
    require(!element.null(), "a descriptor in the window is NULL");
    window.emplace_back(element.bytes());
  }
  return window;
}

FrameSearch search_arguments(const pg::Call& call) {
  FrameSearch search;
  if (!call[2].null()) {
    require(!call[1].null(), "near is a position on a route, so it needs a route");
    require(std::isfinite(call[2].real()), "near must be finite");
    const double reach = call[3].real_or(1);
    require(reach >= 0, "reach must not be negative");
    search = {call[2].real() - reach, call[2].real() + reach, std::nullopt};
  }
  if (!call[4].null()) {
    search.spacing = call[4].real();
    require(*search.spacing >= 0 && std::isfinite(*search.spacing),
            "spacing must be finite and not negative");
  }
  return search;
}

vision::Stretch stretch_of(const RouteAppearance& route, std::optional<int64_t> floor_id,
                           const FrameSearch& search) {
  const std::vector<double>& positions = route->positions;
  const double step = search.spacing ? *search.spacing / route->spacing() : 1;
  return {.route = &route->form,
          .first = static_cast<int>(std::ranges::lower_bound(positions, search.from) - positions.begin()),
          .last = static_cast<int>(std::ranges::upper_bound(positions, search.to) - positions.begin()) - 1,
          .step = std::min(step, static_cast<double>(positions.size())),
          .floor = floor_id,
          .poses = route->poses};
}

}  // namespace

ERRAND_FUNCTION(errand_match_frames) {
  if (call.any_null(1)) return;
  const std::vector<vision::Descriptor> window = window_argument(call[0]);
  const FrameSearch search = search_arguments(call);
  const std::vector<CameraRoute> routes = routes_to_search(call[1]);
  std::vector<RouteAppearance> compiled;
  std::vector<vision::Stretch> stretches;
  for (const CameraRoute& route : routes) {
    poll_cancel();
    const vision::Stretch stretch =
        stretch_of(compiled.emplace_back(appearance_of(route)), route.floor_id, search);
    if (stretch.size() > 0) stretches.push_back(stretch);
  }
  const auto kept = call[2].null() ? nullptr : tracked_window(routes.front());
  const vision::Match match = vision::match_window(window, stretches, kept.get());
  if (match.confidence < vision::kLeastConfidence) {
    call.add_row({std::nullopt, std::nullopt, match.confidence});
    return;
  }
  const auto found =
      std::ranges::find(compiled, match.route, [](const RouteAppearance& route) { return &route->form; });
  call.add_row({routes[found - compiled.begin()].name, (*found)->positions[match.frame], match.confidence});
}

}  // namespace errand::functions
