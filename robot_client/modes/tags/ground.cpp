#include "robot_client/modes/tags/ground.h"

namespace errand::tags {
namespace {

// The chords of a half circle then cut off 2% of its radius.
constexpr int kChords = 8;
constexpr double kStraightWithin = 1e-3;  // Radians.

// From `a` to `b`, with loops around the line between them.
void add_loops(Polyline& line, Point a, Point b, double radius, double mesh) {
  line.push_back(a);
  const int loops = static_cast<int>(std::ceil(radius / mesh));
  for (int loop = 1; loop <= loops; ++loop) {
    const Polyline::size_type start = line.size();
    for (const auto& [end, side] : {std::pair{a, 0.5}, {b, -0.5}}) {
      for (int corner = 0; corner <= kChords; ++corner) {
        const double angle = bearing(a, b) + std::numbers::pi * (side + 1.0 * corner / kChords);
        line.push_back(end + Point{std::cos(angle), std::sin(angle)} * (radius * loop / loops));
      }
    }
    line.push_back(line[start]);
  }
  line.insert(line.end(), {a, b});
}

}  // namespace

Polyline line_over(const Ground& ground, Point first, double mesh) {
  Polyline line{first};
  add_loops(line, ground.centre, ground.centre, ground.radius, mesh);
  const Polyline& route = ground.route;
  for (size_t from = 0, to = 0; to < route.size(); ++to) {
    const bool goes_straight_on =
        to + 1 < route.size() &&
        (to == from || std::abs(wrap_angle(bearing(route[from], route[to]) -
                                           bearing(route[to], route[to + 1]))) < kStraightWithin);
    if (goes_straight_on) continue;
    add_loops(line, route[from], route[to], ground.margin, mesh);
    from = to;
  }
  return line;
}

}  // namespace errand::tags
