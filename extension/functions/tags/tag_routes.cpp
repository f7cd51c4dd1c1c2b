#include "functions/plan/floors.h"
#include "functions/tags/tag_surface.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/tags/drive_route.h"
#include "pg/call.h"

namespace errand::functions {

ERRAND_FUNCTION(errand_tag_grid_points) {
  const Shape area = call[0].shape();
  require(area.empty() || area.filled, "the area must be a polygon");
  for (const Point point : tags::lay_grid(area, call[1].real())) call.add_row({point.x, point.y});
}

ERRAND_FUNCTION(errand_floor_tag_id) {
  call.result(tag_named(call[0].text()).id);
}

ERRAND_FUNCTION(errand_plan_tag_route) {
  if (call.any_null(3)) return;
  const world::Robot robot = robot_named(call[0].text());
  const StoredTag start_tag = tag_named(call[1].text());
  const StoredTag goal_tag = tag_named(call[2].text());
  const double heading = call[3].real_or(robot.yaw);
  const std::string method = call[4].text_or("astar");
  require(std::isfinite(heading), "heading must be finite");
  require(method == "astar" || method == "dijkstra", "method must be 'astar' or 'dijkstra'");
  if (start_tag.surface != goal_tag.surface) return;

  const auto surface = tag_surface(start_tag.surface);
  const auto obstacles = obstacles_on(start_tag.surface, robot);
  const uint32_t goal = surface->index_of(goal_tag.id);
  // Without this, a goal under a desk would cost a search of the whole floor.
  const Point end = surface->graph.at(goal);
  if (obstacles == nullptr || !obstacles->clear(end, end, robot.radius)) return;

  tags::TagRouter router(surface->graph, *obstacles, robot.radius);
  const auto steps = router.route(surface->index_of(start_tag.id), heading, goal,
                                  method == "astar" ? tags::Method::a_star : tags::Method::dijkstra);
  int seq = 0;
  for (const tags::RouteStep& step : steps) {
    call.add_row({++seq, surface->uids[step.tag], step.turn, step.advance, step.distance_so_far,
                  point_wkb(surface->graph.at(step.tag)), router.tests()});
  }
}

ERRAND_FUNCTION(errand_plan_tag_drive) {
  if (call.any_null(2)) return;
  const world::Robot robot = robot_named(call[0].text());
  const Point goal = call[1].point();
  const std::optional<Point> from = call[2].null() ? robot.location : call[2].point();
  const double heading = call[3].real_or(robot.yaw);
  require(std::isfinite(heading), "heading must be finite");
  const std::optional<world::Id> under =
      call[4].null() ? surface_under(robot) : tag_named(call[4].text()).surface;
  if (!from || !under) return;

  const auto surface = tag_surface(*under);
  const auto obstacles = obstacles_on(*under, robot);
  if (obstacles == nullptr) return;
  int seq = 0;
  for (const auto& step :
       tags::drive_route(surface->graph, *obstacles, robot.radius, {from->x, from->y, heading}, goal)) {
    const Point at = surface->graph.at(step.tag);
    call.add_row({++seq, surface->uids[step.tag], at.x, at.y, step.distance_so_far});
  }
}

ERRAND_FUNCTION(errand_has_only_tags) {
  StoredSite site;
  call.result(has_only_tags(robot_with_id(call[0].integer()), site));
}

ERRAND_FUNCTION(errand_tag_landmarks) {
  const auto surface = tag_surface(call[0].integer());
  const Point near = call[1].point();
  for (uint32_t tag = 0; tag < surface->graph.size(); ++tag) {
    const Point at = surface->graph.at(tag);
    if (distance(at, near) > call[2].real()) continue;
    call.add_row({surface->uids[tag], at.x, at.y, surface->graph.spacing(tag)});
  }
}

}  // namespace errand::functions
