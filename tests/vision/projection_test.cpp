#include "lib/vision/projection.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "lib/base/error.h"

namespace errand::vision {
namespace {

std::vector<Projection> random_route(size_t frames, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Projection> route(frames);
  for (Projection& frame : route) {
    for (float& mean : frame) mean = std::uniform_real_distribution(20.0F, 255.0F)(random);
  }
  return route;
}

std::vector<Projection> window_ending_at(const std::vector<Projection>& route, int last, int length) {
  return {route.begin() + last + 1 - length, route.begin() + last + 1};
}

TEST(Borders, AreTheSidesOfTheRectangle) {
  Picture picture{12, 8, std::vector<uint8_t>(96)};
  std::iota(picture.pixels.begin(), picture.pixels.end(), 0);
  const Borders borders = cut_borders(Frame(picture), 0.25);
  EXPECT_EQ(
      borders,
      (Borders{{{27, 28, 29, 30, 31, 32}, {63, 64, 65, 66, 67, 68}, {27, 39, 51, 63}, {32, 44, 56, 68}}}));
  EXPECT_EQ(project(borders), (Projection{29.5, 65.5, 45, 50}));

  // From S along the floor to R, up to P, along the ceiling to Q and down again.
  const std::vector<uint8_t> row = unroll(borders);
  EXPECT_EQ(std::vector({row.at(0), row.at(64), row.at(112), row.at(176), row.at(kUnrolledLength - 1)}),
            (std::vector<uint8_t>{68, 63, 27, 32, 68}));
  EXPECT_THROW(cut_borders(Frame(picture), 0.5), Error);
}

TEST(ProjectionErrors, AreEquationOne) {
  const std::vector<Projection> route = random_route(2300, 1);
  for (const size_t length : {1, 17}) {
    const std::vector<Projection> window = random_route(length, 2);
    const std::vector<float> errors = ProjectionArrays(route).errors(window, true);
    ASSERT_EQ(errors.size(), route.size() - length + 1);
    for (size_t n = length - 1; n < route.size(); ++n) {
      double sum = 0;
      for (size_t w = 0; w < length; ++w) {
        for (size_t line = 0; line < kLines; ++line)
          sum += std::abs(route[n - w][line] - window[length - 1 - w][line]);
      }
      ASSERT_NEAR(errors[n + 1 - length], sum / static_cast<double>(length), 1e-3);
    }
  }
}

TEST(ProjectionMatch, FindsTheRouteAndFrameThroughACoveredStretch) {
  const std::vector<Projection> route = random_route(300, 1);
  const ProjectionArrays other(random_route(500, 2));
  const ProjectionArrays own(route);
  const std::vector routes{&other, &own};
  std::vector<Projection> window = window_ending_at(route, 123, 20);
  std::fill_n(window.begin() + 3, 14, Projection{});
  const ProjectionMatch match = match_projections(window, routes, true).value();
  EXPECT_EQ(std::tuple(match.route, match.frame, match.error, match.confidence),
            std::tuple(1U, 123U, 0.0, 1.0));
  EXPECT_FALSE(match_projections(std::vector<Projection>(20), routes, true));
  EXPECT_FALSE(match_projections(random_route(501, 3), routes, true));
}

TEST(ProjectionMatch, HasNoConfidenceBetweenTwinRoutes) {
  const std::vector<Projection> route = random_route(100, 1);
  const ProjectionArrays twin(route);
  EXPECT_EQ(
      match_projections(window_ending_at(route, 50, 5), std::vector{&twin, &twin}, true).value().confidence,
      0);
}

TEST(SurfaceMatch, PlacesTheCeilingAndEachWallByItself) {
  const std::vector<Projection> route = random_route(200, 1);
  std::vector<Projection> window;
  for (int n = 80; n <= 100; ++n)
    window.push_back({route[n][kCeiling], 99, route[n - 4][kLeftWall], route[n + 3][kRightWall]});
  const SurfaceMatch match = match_surfaces(window, ProjectionArrays(route), 5).value();
  EXPECT_EQ(std::tuple(match.ceiling, match.left, match.right), std::tuple(100U, 96U, 103U));
}

}  // namespace
}  // namespace errand::vision
