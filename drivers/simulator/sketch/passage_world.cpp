#include "drivers/simulator/sketch/passage_world.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "lib/base/error.h"
#include "lib/sketch/layout.h"

namespace errand::sketch {
namespace {

// Metres, each beyond the robot's own size, so that any robot gets a building that it fits.
constexpr double kLeastSpacing = 4.5;
constexpr double kMostSpacing = 12;
constexpr double kLeastSideRoom = 0.4;
constexpr double kMostSideRoom = 0.7;
constexpr double kReadRange = 0.8;
constexpr double kSensorRange = 3;
constexpr double kBlockThickness = 0.3;

constexpr int kBeams = 16;
constexpr int kOutlinePoints = 32;
constexpr double kLongestMove = 0.1;  // between collision checks
constexpr double kRangeNoise = 0.02;
constexpr double kSlip = 0.05;
constexpr double kVeer = 0.05;         // radians a metre
constexpr double kCompassBias = 0.05;  // radians
constexpr double kCompassNoise = 0.01;

Point unit_towards(double yaw) {
  return {std::cos(yaw), std::sin(yaw)};
}

// How far a ray from inside the box runs before it leaves.
double run_within(const Box& box, Point from, Point direction) {
  const auto run = [](double at, double step, double low, double high) {
    return step == 0 ? HUGE_VAL : ((step > 0 ? high : low) - at) / step;
  };
  return std::min(run(from.x, direction.x, box.low.x, box.high.x),
                  run(from.y, direction.y, box.low.y, box.high.y));
}

}  // namespace

PassageWorld::PassageWorld(const Sketch& building, int start, const WorldSettings& settings)
    : settings_(settings), random_(settings.building_seed.value_or(settings.seed)) {
  settings_.widest_radius = std::max(settings.widest_radius, settings.robot_radius);
  const std::optional<Layout> layout = lay_out(building);
  if (!layout) throw Error(Fault::bad_argument, "the passages to simulate contradict each other");
  const auto spaced_lines = [&](int count) {
    std::vector<double> lines{0};
    while (std::ssize(lines) < count) {
      lines.push_back(lines.back() + 2 * settings_.widest_radius + uniform(kLeastSpacing, kMostSpacing));
    }
    return lines;
  };
  const std::vector<double> eastings = spaced_lines(layout->columns);
  const std::vector<double> southings = spaced_lines(layout->rows);
  for (int index = 0; index < building.size(); ++index) {
    const Point position{eastings[layout->slots[index].column], -southings[layout->slots[index].row]};
    beacons_.push_back({building[index].id, position});
    floor_.push_back(Box{position, position}.grown(settings_.widest_radius + kLeastSideRoom));
  }
  for (const Passage& passage : building.passages()) {
    const bool blocked = std::ranges::any_of(settings_.blocked, [&](const Passage& other) {
      return other.from == passage.from && other.to == passage.to;
    });
    build_passage(beacons_[passage.from].position, beacons_[passage.to].position, blocked);
  }
  if (settings.building_seed.value_or(settings.seed) != settings.seed) random_.seed(settings.seed);
  pose_ = {beacons_[start].position.x, beacons_[start].position.y, uniform(-1, 1) * std::numbers::pi};
  compass_error_ = uniform(-kCompassBias, kCompassBias);
}

void PassageWorld::build_passage(Point west_or_north, Point east_or_south, bool blocked) {
  const double half_width = settings_.widest_radius + uniform(kLeastSideRoom, kMostSideRoom);
  const auto pave = [&](Point a, Point b) {
    Box centre_line;
    centre_line.include(a);
    centre_line.include(b);
    floor_.push_back(centre_line.grown(half_width));
  };
  if (!blocked) return pave(west_or_north, east_or_south);
  const Point span = east_or_south - west_or_north;
  const Point stub = span * (0.5 - (half_width + kBlockThickness / 2) / norm(span));
  pave(west_or_north, west_or_north + stub);
  pave(east_or_south, east_or_south - stub);
}

// The standard distributions differ between libraries, and a seed should mean one world everywhere.
double PassageWorld::uniform(double low, double high) {
  return low + (high - low) * std::ldexp(static_cast<double>(random_() >> 11), -53);
}

void PassageWorld::set_other_robots(std::vector<simulator::Disc> robots, bool are_seen) {
  others_.discs = std::move(robots);
  sees_others_ = are_seen;
}

// Robots that start under one landmark overlap, and may part.
bool PassageWorld::runs_into_another(Point centre) const {
  return std::ranges::any_of(others_.discs, [&](const simulator::Disc& other) {
    const double touching = other.radius + settings_.robot_radius;
    return distance(centre, other.centre) < touching && distance(position(), other.centre) >= touching;
  });
}

bool PassageWorld::robot_fits(Point centre) const {
  const double radius = settings_.robot_radius;
  if (std::ranges::any_of(floor_, [&](const Box& box) { return box.grown(-radius).contains(centre); }))
    return true;
  for (int i = 0; i < kOutlinePoints; ++i) {
    const Point edge = centre + unit_towards(2 * std::numbers::pi * i / kOutlinePoints) * radius;
    if (std::ranges::none_of(floor_, [&](const Box& box) { return box.contains(edge); })) return false;
  }
  return true;
}

double PassageWorld::range_along(double yaw) const {
  constexpr double kStepOverEdge = 1e-6;
  const Point direction = unit_towards(yaw);
  const double limit = settings_.robot_radius + kSensorRange;
  for (double range = 0; range < limit;) {
    const Point at = pose_.position() + direction * range;
    const auto box = std::ranges::find_if(nearby_, [&](const Box& near) { return near.contains(at); });
    if (box == nearby_.end()) return range;
    range += run_within(*box, at, direction) + kStepOverEdge;
  }
  return limit;
}

int PassageWorld::landmark_overhead() const {
  const auto beacon = std::ranges::find_if(beacons_, [&](const Beacon& candidate) {
    return distance(candidate.position, pose_.position()) <= settings_.robot_radius + kReadRange;
  });
  return beacon == beacons_.end() ? kNoLandmark : static_cast<int>(beacon - beacons_.begin());
}

Senses PassageWorld::sense() {
  nearby_.clear();
  std::ranges::copy_if(floor_, std::back_inserter(nearby_), [&](const Box& box) {
    return box.grown(settings_.robot_radius + kSensorRange).contains(pose_.position());
  });
  Senses senses;
  for (int beam = 0; beam < kBeams; ++beam) {
    const double yaw = pose_.yaw + 2 * std::numbers::pi * beam / kBeams;
    double range = range_along(yaw);
    if (sees_others_ && others_.clearance(position(), range) > 0) range = others_.ray(position(), yaw, range);
    senses.ranges.push_back(std::max(0.0, range + uniform(-kRangeNoise, kRangeNoise)));
  }
  senses.compass = wrap_angle(pose_.yaw + compass_error_ + uniform(-kCompassNoise, kCompassNoise));
  if (const int overhead = landmark_overhead(); overhead != passing_under_) {
    passing_under_ = overhead;
    pass_is_silent_ = uniform(0, 1) < settings_.missed_reads;
  }
  if (passing_under_ != kNoLandmark && !pass_is_silent_) senses.landmark = beacons_[passing_under_].id;
  return senses;
}

Senses PassageWorld::steer(double speed, double turn_rate, double seconds) {
  const double travel = speed * seconds * (1 + uniform(-kSlip, kSlip));
  const double turn = turn_rate * seconds * (1 + uniform(-kSlip, kSlip)) + travel * uniform(-kVeer, kVeer);
  require(seconds >= 0 && std::abs(travel) < kMostSpacing && std::isfinite(turn),
          "the motion is out of range");
  const int moves = std::max(1, static_cast<int>(std::ceil(std::abs(travel) / kLongestMove)));
  bool bumped = false;
  for (int move = 0; move < moves; ++move) {
    const Pose next = pose_.to_parent(Pose{travel / moves, 0, turn / moves});
    bumped = !robot_fits(next.position()) || runs_into_another(next.position());
    if (bumped) break;
    distance_driven_ += std::abs(travel) / moves;
    pose_ = next;
  }
  if (bumped) ++collisions_;
  Senses senses = sense();
  senses.bumped = bumped;
  return senses;
}

}  // namespace errand::sketch
