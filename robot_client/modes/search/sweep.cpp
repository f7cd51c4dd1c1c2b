#include "robot_client/modes/search/sweep.h"

#include <algorithm>

#include "lib/base/error.h"

namespace errand::search {
namespace {

// Lengths in read ranges.
constexpr double kSamplePitch = 0.2;
constexpr double kSurelyHeard = 0.8;  // Allows for the pitch, and for error in the robot's position.
constexpr double kGivenUp = 0.3;
constexpr double kRangeBlur = 0.08;
constexpr int kFixSteps = 20;

constexpr double kMostSamplesASide = 300;
constexpr double kHeardInRange = 0.7;

// For each square metre.
double chance_density(const std::vector<Hunch>& hunches, Point p) {
  constexpr double kUnexpected = 1e-3;
  constexpr double kSmallestArea = 0.1;
  double density = kUnexpected;
  for (const Hunch& hunch : hunches) {
    if (contains(hunch.area, p)) density += hunch.chance / std::max(area(hunch.area), kSmallestArea);
  }
  return density;
}

}  // namespace

Sweep::Sweep(const Shape& area, double read_range) : read_range_(read_range) {
  require(read_range > 0, "the read range must be positive");
  if (area.empty()) return;
  const Box box = bounds(area);
  const Point size = box.high - box.low;
  const auto steps = [&](double side) {
    return static_cast<int>(
        std::clamp(std::ceil(side / (kSamplePitch * read_range)), 1.0, kMostSamplesASide));
  };
  const int columns = steps(size.x);
  const int rows = steps(size.y);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const Point p = box.low + Point{size.x * (column + 0.5) / columns, size.y * (row + 0.5) / rows};
      if (distance(area, p) <= kSamplePitch * read_range) left_.push_back({nearest_point(area, p)});
    }
  }
}

void Sweep::listened_at(Point robot) {
  for (Part& part : left_) part.tries += distance(robot, part.at) <= kSurelyHeard * read_range_ ? 1 : 0;
  std::erase_if(left_, [](const Part& part) { return part.tries == kTries; });
}

std::optional<Point> Sweep::take_next(Point robot) {
  if (left_.empty()) return std::nullopt;
  const Point next =
      std::ranges::min(left_, {}, [&](const Part& part) { return distance(robot, part.at); }).at;
  std::erase_if(left_, [&](const Part& part) { return distance(next, part.at) <= kGivenUp * read_range_; });
  return next;
}

Fix locate_tag(const std::vector<Reading>& readings, double read_range, const std::vector<Hunch>& hunches) {
  const auto heard = std::ranges::find(readings, true, &Reading::heard);
  require(heard != readings.end(), "a tag that was never heard cannot be located");
  std::vector<Reading> telling = readings;
  std::erase_if(telling,
                [&](const Reading& r) { return distance(r.robot, heard->robot) > 2.5 * read_range; });

  std::vector<std::pair<double, Point>> candidates;
  for (int y = -kFixSteps; y <= kFixSteps; ++y) {
    for (int x = -kFixSteps; x <= kFixSteps; ++x) {
      const Point p = heard->robot + Point{1.0 * x, 1.0 * y} * (1.1 * read_range / kFixSteps);
      double log_likelihood = std::log(chance_density(hunches, p));
      for (const Reading& reading : telling) {
        const double beyond = (distance(p, reading.robot) / read_range - 1) / kRangeBlur;
        const double hears = kHeardInRange / (1 + std::exp(2 * beyond)) + 1e-6;
        log_likelihood += std::log(reading.heard ? hears : 1 - hears);
      }
      candidates.emplace_back(log_likelihood, p);
    }
  }
  const double best = std::ranges::max(candidates, {}, &std::pair<double, Point>::first).first;
  std::erase_if(candidates, [&](const auto& candidate) { return candidate.first < best - 4; });
  Fix fix;
  double total = 0;
  for (const auto& [log_likelihood, p] : candidates) {
    total += std::exp(log_likelihood - best);
    fix.at = fix.at + p * std::exp(log_likelihood - best);
  }
  fix.at = fix.at * (1 / total);
  for (const auto& candidate : candidates)
    fix.error = std::max(fix.error, distance(fix.at, candidate.second));
  fix.error += kRangeBlur * read_range;
  return fix;
}

}  // namespace errand::search
