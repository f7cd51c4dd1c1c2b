// The simulator's truth for a robot on a sketch: walled passages with landmarks on the ceiling.
#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "drivers/simulator/scene.h"
#include "lib/sketch/body.h"
#include "lib/sketch/sketch.h"

namespace errand::sketch {

struct WorldSettings {
  uint64_t seed = 0;
  double robot_radius = 0.2;
  // For robots that share a building: what it is built from, if not from this robot's seed and radius.
  std::optional<uint64_t> building_seed = std::nullopt;
  double widest_radius = 0;
  double missed_reads = 0.05;    // the share of passes under a landmark in which it stays silent
  std::vector<Passage> blocked;  // walled off half way, named as Sketch::passages() does
};

class PassageWorld : public Body {
 public:
  // Builds `building` with seeded lengths and widths, and stands the robot under landmark `start`.
  PassageWorld(const Sketch& building, int start, const WorldSettings& settings);

  Senses steer(double speed, double turn_rate, double seconds) override;

  void set_other_robots(std::vector<simulator::Disc> robots, bool are_seen);

  // The truth, for judging a robot and never for guiding one.
  Point position() const { return pose_.position(); }
  int landmark_overhead() const;
  double distance_driven() const { return distance_driven_; }
  int collisions() const { return collisions_; }

 private:
  struct Beacon {
    std::string id;
    Point position;
  };

  void build_passage(Point west_or_north, Point east_or_south, bool blocked);
  bool runs_into_another(Point centre) const;
  bool robot_fits(Point centre) const;
  double range_along(double yaw) const;
  Senses sense();
  double uniform(double low, double high);

  WorldSettings settings_;
  std::mt19937_64 random_;
  std::vector<Box> floor_;   // free space is their union
  std::vector<Box> nearby_;  // those within the sensors' range
  std::vector<Beacon> beacons_;
  simulator::Scene others_;
  bool sees_others_ = true;
  Pose pose_;
  double compass_error_ = 0;
  int passing_under_ = kNoLandmark;
  bool pass_is_silent_ = false;
  double distance_driven_ = 0;
  int collisions_ = 0;
};

}  // namespace errand::sketch
