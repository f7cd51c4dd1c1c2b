#include "drivers/simulator/scene.h"

#include <algorithm>
#include <iterator>

namespace errand::simulator {
namespace {

struct Segment {
  Point a;
  Point b;
};

// Directions spread evenly over a full turn, by a rotation each in place of a sine and a cosine.
class Fan {
 public:
  Fan(double first_heading, int count)
      : direction_{std::cos(first_heading), std::sin(first_heading)},
        step_{std::cos(2 * std::numbers::pi / count), std::sin(2 * std::numbers::pi / count)} {}

  Point direction() const { return direction_; }
  void turn() { direction_ = direction_ * step_.x + Point{-direction_.y, direction_.x} * step_.y; }

 private:
  Point direction_;
  Point step_;
};

void add_segments(const Polyline& line, Point from, double range, std::vector<Segment>& segments) {
  for (size_t i = 1; i < line.size(); ++i) {
    if (distance(from, nearest_on_segment(from, line[i - 1], line[i])) < range) {
      segments.push_back({line[i - 1], line[i]});
    }
  }
}

std::vector<Segment> segments_near(const Scene& scene, Point from, double range) {
  std::vector<Segment> segments;
  for (const Shape& shape : scene.shapes) {
    for (const Polyline& ring : shape.parts) add_segments(ring, from, range, segments);
  }
  for (const Polyline& door : scene.shut_doors) add_segments(door, from, range, segments);
  return segments;
}

double ray_to_segment(Point from, Point direction, const Segment& segment) {
  const Point edge = segment.b - segment.a;
  const double slant = cross(direction, edge);
  if (slant == 0) return HUGE_VAL;
  const double along_ray = cross(segment.a - from, edge) / slant;
  const double along_edge = cross(segment.a - from, direction) / slant;
  return along_ray >= 0 && along_edge >= 0 && along_edge <= 1 ? along_ray : HUGE_VAL;
}

double ray_to_disc(Point from, Point direction, const Disc& disc) {
  const double along = dot(disc.centre - from, direction);
  const double aside = cross(disc.centre - from, direction);
  if (along < 0 || std::abs(aside) > disc.radius) return HUGE_VAL;
  return std::max(0.0, along - std::sqrt(disc.radius * disc.radius - aside * aside));
}

// Walks from cell to cell, as Amanatides and Woo do. The start and the direction are in the grid's frame.
double ray_to_cell(const grid::OccupancyGrid& map, Point start, Point direction, double range) {
  if (!(start.x >= 0 && start.y >= 0 && start.x < map.frame.width && start.y < map.frame.height)) return 0;
  grid::Cell cell{static_cast<int>(start.x), static_cast<int>(start.y)};
  const auto [dx, dy] = direction;
  const double each_x = map.frame.resolution / std::max(std::abs(dx), 1e-12);
  const double each_y = map.frame.resolution / std::max(std::abs(dy), 1e-12);
  double next_x = (dx >= 0 ? cell.x + 1 - start.x : start.x - cell.x) * each_x;
  double next_y = (dy >= 0 ? cell.y + 1 - start.y : start.y - cell.y) * each_y;
  double travelled = 0;
  while (travelled < range && map.open(cell)) {
    travelled = std::min(next_x, next_y);
    if (next_x < next_y) {
      cell.x += dx >= 0 ? 1 : -1;
      next_x += each_x;
    } else {
      cell.y += dy >= 0 ? 1 : -1;
      next_y += each_y;
    }
  }
  return std::min(travelled, range);
}

double clearance_from_cells(const grid::OccupancyGrid& map, Point point, double limit) {
  const std::optional<grid::Cell> centre = map.frame.cell_at(point);
  if (!centre) return 0;
  const Point p = map.frame.to_grid(point);
  const double reach = std::min<double>(limit / map.frame.resolution, grid::kMaxSide);
  const int cells = static_cast<int>(std::ceil(reach));
  double nearest_squared = reach * reach;
  for (int y = std::max(centre->y - cells, -1); y <= std::min(centre->y + cells, map.frame.height); ++y) {
    for (int x = std::max(centre->x - cells, -1); x <= std::min(centre->x + cells, map.frame.width); ++x) {
      if (map.open({x, y})) continue;
      const Point gap{std::max({x - p.x, p.x - x - 1, 0.0}), std::max({y - p.y, p.y - y - 1, 0.0})};
      nearest_squared = std::min(nearest_squared, dot(gap, gap));
    }
  }
  return nearest_squared < reach * reach ? std::sqrt(nearest_squared) * map.frame.resolution : limit;
}

}  // namespace

double Scene::ray(Point from, double heading, double range) const {
  return rays(from, heading, 1, range).front();
}

std::vector<double> Scene::rays(Point from, double heading, int count, double range) const {
  const std::vector<Segment> segments = segments_near(*this, from, range);
  std::vector<double> ranges(count, range);
  if (grid) {
    const Point start = grid->frame.to_grid(from);
    Fan beam(heading - grid->frame.origin.yaw, count);
    for (double& nearest : ranges) {
      nearest = ray_to_cell(*grid, start, beam.direction(), range);
      beam.turn();
    }
  }
  std::vector<Disc> near;
  std::ranges::copy_if(discs, std::back_inserter(near),
                       [&](const Disc& disc) { return distance(from, disc.centre) < range + disc.radius; });
  if (segments.empty() && near.empty()) return ranges;
  Fan beam(heading, count);
  for (double& nearest : ranges) {
    for (const Segment& segment : segments)
      nearest = std::min(nearest, ray_to_segment(from, beam.direction(), segment));
    for (const Disc& disc : near) nearest = std::min(nearest, ray_to_disc(from, beam.direction(), disc));
    beam.turn();
  }
  return ranges;
}

double Scene::clearance(Point point, double limit) const {
  double nearest = grid ? clearance_from_cells(*grid, point, limit) : limit;
  for (const Shape& shape : shapes) {
    if (bounds(shape).grown(nearest).contains(point)) nearest = std::min(nearest, distance(shape, point));
  }
  for (const Polyline& door : shut_doors) nearest = std::min(nearest, distance(Shape{{door}}, point));
  for (const Disc& disc : discs) nearest = std::min(nearest, distance(point, disc.centre) - disc.radius);
  return nearest;
}

Polyline points_of_sweep(const std::vector<double>& ranges) {
  Polyline points;
  Fan beam(0, static_cast<int>(ranges.size()));
  for (const double range : ranges) {
    if (std::isfinite(range)) points.push_back(beam.direction() * range);
    beam.turn();
  }
  return points;
}

}  // namespace errand::simulator
