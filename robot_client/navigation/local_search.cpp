#include "robot_client/navigation/local_search.h"

#include <algorithm>
#include <array>
#include <queue>

namespace errand::navigation {
namespace {

using grid::Cell;

// In centimetres. More room than this makes a path no better.
constexpr int kAmpleRoom = 25;
constexpr int kRoomToStand = 4;
// A robot may have stopped nearer to a wall than the cells allow. It has this far to get clear.
constexpr double kWayOut = 0.3;
constexpr double kLaneHalfWidth = 0.08;

constexpr std::array<Cell, 8> kMoves{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 1}, {-1, 1}, {-1, -1}, {1, -1}}};

bool borders_open_space(const grid::OccupancyGrid& cells, Cell cell) {
  return std::ranges::any_of(kMoves, [&](Cell move) {
    return cells.open({cell.x + move.x, cell.y + move.y});
  });
}

}  // namespace

LocalSearch::LocalSearch(const grid::OccupancyGrid& cells, double radius, Point start)
    : frame_(cells.frame), start_(start), goals_(frame_.size()) {
  measure_room(cells, radius);
}

// Stamps the distance to its edge around each solid cell that borders open space.
void LocalSearch::measure_room(const grid::OccupancyGrid& cells, double radius) {
  const int reach = static_cast<int>((radius + kAmpleRoom / 100.0) / frame_.resolution + 1);
  const int side = 2 * reach + 1;
  std::vector<uint8_t> stamp;
  for (int dy = -reach; dy <= reach; ++dy) {
    for (int dx = -reach; dx <= reach; ++dx) {
      const double gap = std::hypot(std::max(std::abs(dx) - 0.5, 0.0), std::max(std::abs(dy) - 0.5, 0.0));
      const double centimetres = std::floor((gap * frame_.resolution - radius) * 100 + 1e-6);
      stamp.push_back(static_cast<uint8_t>(std::clamp<double>(centimetres + 1, 0, kAmpleRoom)));
    }
  }
  room_.resize(frame_.size());
  std::ranges::transform(cells.cells, room_.begin(),
                         [](uint8_t value) { return grid::is_open(value) ? kAmpleRoom : 0; });
  for (int y = -1; y <= frame_.height; ++y) {
    for (int x = -1; x <= frame_.width; ++x) {
      if (cells.open({x, y}) || !borders_open_space(cells, {x, y})) continue;
      for (int row = std::max(y - reach, 0); row <= std::min(y + reach, frame_.height - 1); ++row) {
        for (int column = std::max(x - reach, 0); column <= std::min(x + reach, frame_.width - 1); ++column) {
          uint8_t& room = room_[frame_.index({column, row})];
          room = std::min(room, stamp[static_cast<size_t>(row - y + reach) * side + (column - x + reach)]);
        }
      }
    }
  }
  const std::optional<Cell> first = frame_.cell_at(start_);
  if (!first || room_[frame_.index(*first)] > 0) return;
  visit_near(Shape{{{start_}}}, std::min(kWayOut, radius / 2 + frame_.resolution), [&](size_t cell) {
    if (grid::is_open(cells.cells[cell])) room_[cell] = std::max<uint8_t>(room_[cell], 1);
  });
}

void LocalSearch::visit_near(const Shape& shape, double metres,
                             const std::function<void(size_t)>& visit) const {
  for (const Polyline& line : shape.parts) {
    for (size_t i = line.size() > 1 ? 1 : 0; i < line.size(); ++i) {
      const Point a = frame_.to_grid(line[i > 0 ? i - 1 : 0]);
      const Point b = frame_.to_grid(line[i]);
      const double reach = metres / frame_.resolution;
      const auto within = [](double value, int size) {
        return static_cast<int>(std::clamp<double>(value, 0, size));
      };
      const int x_end = within(std::max(a.x, b.x) + reach + 1, frame_.width);
      const int y_end = within(std::max(a.y, b.y) + reach + 1, frame_.height);
      for (int y = within(std::min(a.y, b.y) - reach, frame_.height); y < y_end; ++y) {
        for (int x = within(std::min(a.x, b.x) - reach, frame_.width); x < x_end; ++x) {
          const Point centre{x + 0.5, y + 0.5};
          if (distance(centre, nearest_on_segment(centre, a, b)) < reach) visit(frame_.index({x, y}));
        }
      }
    }
  }
}

void LocalSearch::keep_off(const Shape& shape, double metres) {
  visit_near(shape, std::min(metres, distance(shape, start_)), [&](size_t cell) { room_[cell] = 0; });
}

void LocalSearch::keep_to(const std::vector<Shape>& lanes) {
  std::vector<bool> on_lane(frame_.size());
  const auto mark = [&](size_t cell) { on_lane[cell] = true; };
  const double half_width = std::max(kLaneHalfWidth, frame_.resolution);
  Point nearest{HUGE_VAL, HUGE_VAL};
  for (const Shape& lane : lanes) {
    visit_near(lane, half_width, mark);
    if (distance(lane, start_) < distance(nearest, start_)) nearest = nearest_point(lane, start_);
  }
  visit_near(Shape{{{start_, nearest}}}, half_width, mark);
  for (size_t cell = 0; cell < room_.size(); ++cell) {
    if (!on_lane[cell]) room_[cell] = 0;
  }
}

void LocalSearch::add_goals_near(const Shape& shape, double metres) {
  visit_near(shape, std::max(metres, frame_.resolution), [&](size_t cell) { goals_[cell] = true; });
}

void LocalSearch::add_goals_everywhere() {
  for (size_t cell = 0; cell < room_.size(); ++cell) goals_[cell] = room_[cell] >= kRoomToStand;
}

void LocalSearch::remove_goals_near(const Shape& shape, double metres) {
  visit_near(shape, metres, [&](size_t cell) { goals_[cell] = false; });
}

// Dijkstra's algorithm. A step costs up to three times its length as the room around it runs out.
std::optional<Polyline> LocalSearch::find() const {
  const std::optional<Cell> first = frame_.cell_at(start_);
  if (!first) return std::nullopt;
  constexpr uint8_t kUnreached = 255;
  struct Entry {
    float cost;
    uint32_t cell : 28;
    uint32_t move : 4;
    bool operator<(const Entry& other) const { return cost > other.cost; }
  };
  std::vector<uint8_t> reached_by(frame_.size(), kUnreached);
  std::priority_queue<Entry> frontier;
  frontier.push({0, static_cast<uint32_t>(frame_.index(*first)), 0});
  while (!frontier.empty()) {
    const Entry entry = frontier.top();
    frontier.pop();
    if (reached_by[entry.cell] != kUnreached) continue;
    reached_by[entry.cell] = entry.move;
    Cell cell{static_cast<int>(entry.cell % frame_.width), static_cast<int>(entry.cell / frame_.width)};
    if (goals_[entry.cell] && room_[entry.cell] > 0) {
      std::vector<Cell> cells{cell};
      while (cell != *first) {
        const Cell move = kMoves[reached_by[frame_.index(cell)]];
        cells.push_back(cell = {cell.x - move.x, cell.y - move.y});
      }
      std::ranges::reverse(cells);
      return straightened(cells);
    }
    for (uint32_t move = 0; move < kMoves.size(); ++move) {
      const Cell next{cell.x + kMoves[move].x, cell.y + kMoves[move].y};
      if (!frame_.contains(next)) continue;
      const size_t index = frame_.index(next);
      if (room_[index] == 0 || reached_by[index] != kUnreached) continue;
      const float tightness = 1 - static_cast<float>(room_[index]) / kAmpleRoom;
      const float step = (move < 4 ? 1 : std::numbers::sqrt2_v<float>)*(1 + 2 * tightness * tightness);
      frontier.push({entry.cost + step, static_cast<uint32_t>(index), move});
    }
  }
  return std::nullopt;
}

bool LocalSearch::keeps_room(Point from, Point to, int least_room) const {
  const int samples = static_cast<int>(3 * distance(from, to) / frame_.resolution) + 1;
  const std::optional<Cell> first = frame_.cell_at(start_);
  for (int i = 1; i <= samples; ++i) {
    const std::optional<Cell> cell = frame_.cell_at(from + (to - from) * (1.0 * i / samples));
    if (!cell || (cell != first && room_[frame_.index(*cell)] < least_room)) return false;
  }
  return true;
}

// Joins corners by straight lines that leave as much room as the cells between them did.
Polyline LocalSearch::straightened(const std::vector<Cell>& cells) const {
  Polyline path{start_};
  for (size_t corner = 0; corner + 1 < cells.size();) {
    size_t next = corner + 1;
    int least_room = room_[frame_.index(cells[next])];
    for (; next + 1 < cells.size(); ++next) {
      least_room = std::min<int>(least_room, room_[frame_.index(cells[next + 1])]);
      if (!keeps_room(path.back(), frame_.centre(cells[next + 1]), least_room)) break;
    }
    path.push_back(frame_.centre(cells[next]));
    corner = next;
  }
  return path;
}

}  // namespace errand::navigation
