#include "lib/tags/tag_route.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

#include "lib/base/error.h"
#include "paper_room.h"

namespace errand::tags {
namespace {

int turns_on_the_way(const std::vector<RouteStep>& steps) {
  return static_cast<int>(std::count_if(steps.begin() + 1, steps.end(), [](auto& s) { return s.turn != 0; }));
}

// Bellman-Ford over (tag, direction) on a 0.25 m grid: length in micrometres, then turns.
std::pair<int64_t, int> best_by_relaxation(const TagGraph& graph, const Obstacles& obstacles, uint32_t start,
                                           uint32_t goal) {
  using State = std::pair<uint32_t, int64_t>;
  constexpr int64_t kAnyDirection = 99;
  std::map<State, std::pair<int64_t, int>> best{{{start, kAnyDirection}, {0, 0}}};
  std::pair<int64_t, int> at_goal{INT64_MAX, 0};
  for (std::set<State> changed{{start, kAnyDirection}}; !changed.empty();) {
    const State state = changed.extract(changed.begin()).value();
    if (state.first == goal) at_goal = std::min(at_goal, best[state]);
    for (uint32_t h = graph.first_hop(state.first); h < graph.end_hop(state.first); ++h) {
      const Point a = graph.at(state.first);
      const Point b = graph.at(graph.hop(h).to);
      if (!obstacles.clear(a, b, 0.1)) continue;
      const State next{graph.hop(h).to, std::lround(bearing(a, b) * 4 / std::numbers::pi)};
      const bool turns = state.second != kAnyDirection && state.second != next.second;
      const std::pair cost{best[state].first + std::lround(distance(a, b) * 1e6), best[state].second + turns};
      if (best.contains(next) && best[next] <= cost) continue;
      best[next] = cost;
      changed.insert(next);
    }
  }
  return at_goal;
}

TEST(TagRoute, IsShortestAndThenHasFewestTurns) {
  const TagGraph graph = grid_graph(rectangle(0, 0, 2, 2), 0.25);
  std::mt19937 random(1);
  std::uniform_real_distribution<> anywhere(0, 2);
  int routes = 0;
  for (int scene = 0; scene < 150; ++scene) {
    std::vector<Shape> shapes;
    for (int i = 0; i < 4; ++i) {
      const Point at{anywhere(random), anywhere(random)};
      shapes.push_back(rectangle(at.x, at.y, at.x + anywhere(random) / 5, at.y + anywhere(random) / 5));
    }
    const Obstacles obstacles(shapes);
    const uint32_t start = random() % 27;
    const uint32_t goal = 54 + random() % 27;
    const auto [length, turns] = best_by_relaxation(graph, obstacles, start, goal);
    for (const Method method : {Method::a_star, Method::dijkstra}) {
      const auto steps = TagRouter(graph, obstacles, 0.1).route(start, scene, goal, method);
      ASSERT_EQ(steps.empty(), length == INT64_MAX) << "scene " << scene;
      if (steps.empty()) continue;
      ++routes;
      EXPECT_NEAR(steps.back().distance_so_far, length / 1e6, 1e-4) << "scene " << scene;
      EXPECT_EQ(turns_on_the_way(steps), turns) << "scene " << scene;
    }
  }
  EXPECT_GT(routes, 100);
}

TEST(TagRoute, TurnsAndAdvancesLeadToTheGoal) {
  const PaperRoom room;
  Pose pose{PaperRoom::kStart.x, PaperRoom::kStart.y, 2};
  const auto steps =
      TagRouter(room.graph, room.obstacles, PaperRoom::kRadius)
          .route(tag_near(room.graph, pose.position()), pose.yaw, tag_near(room.graph, PaperRoom::kGoal));
  for (const RouteStep& step : steps) {
    pose.yaw += step.turn;
    pose = pose.to_parent(Pose{step.advance, 0, 0});
  }
  EXPECT_LT(distance(pose.position(), PaperRoom::kGoal), 1e-9);
}

TEST(TagRoute, TestsOneHopForEachItTakesOnOpenFloor) {
  const TagGraph graph = grid_graph(rectangle(0, 0, 3, 3), 0.1);
  const Obstacles none({});
  for (uint32_t goal = 0; goal < graph.size(); goal += 7) {
    TagRouter router(graph, none, 0.1);
    const auto steps = router.route(100, 0, goal);
    EXPECT_LE(turns_on_the_way(steps), 1);
    EXPECT_EQ(router.tests(), steps.size() - 1) << "goal " << goal;
  }
}

// Surveyed: turned by any angle, off by up to 2 cm, one in ten missing, and the spacing not given.
TEST(TagGraph, FindsTheEightNeighboursOfSurveyedTags) {
  std::mt19937 random(2);
  std::uniform_real_distribution<> error(-0.02, 0.02);
  for (double yaw = 0; yaw < 1.6; yaw += 0.13) {
    std::vector<Point> laid = lay_grid(rectangle(0, 0, 3, 3), 0.25);
    std::erase_if(laid, [&](Point) { return random() % 10 == 0; });
    std::vector<Tag> tags;
    tags.reserve(laid.size());
    for (const Point p : laid)
      tags.push_back({Pose{7, -3, yaw}.to_parent(p + Point{error(random), error(random)})});
    const TagGraph graph(tags);
    const Obstacles none({});
    const std::vector<double> distances = TagRouter(graph, none, 0).distances_from(0);
    for (uint32_t tag = 0; tag < graph.size(); ++tag) {
      std::set<uint32_t> found;
      std::set<uint32_t> wanted;
      for (uint32_t h = graph.first_hop(tag); h < graph.end_hop(tag); ++h) found.insert(graph.hop(h).to);
      for (uint32_t other = 0; other < graph.size(); ++other) {
        if (other != tag && distance(laid[tag], laid[other]) < 0.36) wanted.insert(other);
      }
      ASSERT_EQ(found, wanted) << "yaw " << yaw;
      ASSERT_LE(graph.least_length(graph.at(tag) - graph.at(0)), distances[tag] + 1e-9);
    }
  }
}

TEST(TagGraph, ConnectsOblongGridsAndSingleRows) {
  for (const int rows : {1, 5}) {
    std::vector<Tag> tags(rows * 10);
    for (int i = 0; i < rows * 10; ++i) tags[i] = {{i % 10 * 0.25, (i - i % 10) * 0.05}};
    const TagGraph graph(tags);
    EXPECT_FALSE(TagRouter(graph, Obstacles({}), 0).route(0, 0, graph.size() - 1).empty());
  }
}

TEST(TagGraph, TakesNoTagsOneTagAndTagsOnOneSpot) {
  for (const size_t count : {0, 1, 40}) EXPECT_EQ(TagGraph(std::vector<Tag>(count)).hop_count(), 0);
}

TEST(LayGrid, IncludesEdgesAndRefusesNonsense) {
  EXPECT_EQ(lay_grid(rectangle(0, 0, 4.5, 4), 0.25).size(), 19 * 17);
  EXPECT_EQ(lay_grid(rectangle(0.1, 0.1, 0.4, 0.8), 0.1).size(), 4 * 8);
  EXPECT_EQ(lay_grid({{{{0, 0}, {2, 0}, {0, 2}, {0, 0}}}, true}, 1).size(), 6);
  EXPECT_THROW(lay_grid(rectangle(0, 0, 1, 1), 0), Error);
  EXPECT_THROW(lay_grid(rectangle(0, 0, 1, 1), NAN), Error);
  EXPECT_THROW(lay_grid(rectangle(0, 0, 1e9, 1e9), 1), Error);
}

TEST(Obstacles, MapCellsBlockLikeTheirSquares) {
  auto map = std::make_shared<grid::OccupancyGrid>(grid::Frame{40, 40, 0.1, {1, 2, 0.4}}, grid::kFree);
  std::vector<Shape> squares;
  std::mt19937 random(3);
  for (int i = 0; i < 12; ++i) {
    const grid::Cell cell{static_cast<int>(random() % 40), static_cast<int>(random() % 40)};
    map->at(cell) = i % 2 ? grid::kOccupied : grid::kUnknown;
    squares.push_back(to_parent(
        map->frame.origin, rectangle(cell.x * 0.1, cell.y * 0.1, cell.x * 0.1 + 0.1, cell.y * 0.1 + 0.1)));
  }
  const Obstacles cells({}, map);
  const Obstacles shapes(squares);
  std::uniform_real_distribution<> inside(5, 35);
  for (int i = 0; i < 1000; ++i) {
    const Point a = map->frame.to_floor({inside(random), inside(random)});
    const Point b = map->frame.to_floor({inside(random), inside(random)});
    ASSERT_EQ(cells.clear(a, b, i % 4 * 0.1), shapes.clear(a, b, i % 4 * 0.1));
  }
  EXPECT_FALSE(cells.clear({-50, 0}, {-50, 0}, 0));
}

}  // namespace
}  // namespace errand::tags
