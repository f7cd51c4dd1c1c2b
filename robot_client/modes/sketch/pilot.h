// The reactive layer: gets from one landmark to the next by ranges and a compass alone.
#pragma once

#include <optional>
#include <string>

#include "lib/sketch/body.h"
#include "lib/sketch/heading.h"

namespace errand::sketch {

struct Arrival {
  std::string landmark;
  PerHeading<bool> openings{};
  Heading heading = kEast;   // the way the robot came in
  bool turned_back = false;  // the passage was blocked, or ended with no landmark
};

class Pilot {
 public:
  Pilot(Body& body, double radius) : body_(body), radius_(radius) {}

  // The landmark overhead, if the robot reads one. It only turns on the spot.
  std::optional<Arrival> look();
  // Where to look for a landmark if there is none overhead.
  Heading longest_way() const;
  // Leaves the landmark overhead and drives to the next, round bends and back from dead ends.
  std::optional<Arrival> follow(Heading heading);

 private:
  void steer(double speed, double turn_rate);
  void face(Heading heading);
  // One step along `heading_`, keeping off the walls. False if the way is shut.
  bool step();
  void advance(double metres);
  void drive_to_next_stop();
  void pass_again();

  double range_towards(Heading heading) const;
  bool is_open(Heading heading) const;
  Arrival look_around(const std::string& landmark, bool turned_back) const;
  std::optional<Heading> way_on() const;

  Body& body_;
  double radius_;
  Senses senses_;
  Heading heading_ = kEast;
  std::optional<std::string> left_behind_;  // still readable for the first steps of a passage
  std::optional<std::string> read_;
  double driven_ = 0;  // since the last landmark
};

}  // namespace errand::sketch
