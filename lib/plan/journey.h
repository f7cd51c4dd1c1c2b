#pragma once

#include <string>

#include "lib/plan/site.h"

namespace errand::plan {

enum class Action { move, ride, pick, drop };

struct Step {
  Action action = Action::move;
  Id floor = 0;
  const world::Place* place = nullptr;
  // The way of a move. Otherwise the one point where the robot then stands.
  Polyline points;
  double cost = 0;
  // The link that a move ends at, or that a ride arrives by.
  const world::Link* link = nullptr;
  // Where a picked or dropped object lies.
  std::optional<Point> target = std::nullopt;
};

struct Position {
  Id floor = 0;
  Point point;
};

// A place on a floor, or a location in it.
struct Destination {
  Id floor = 0;
  const world::Place* place = nullptr;
  std::optional<Point> location;
  // Whether the robot itself goes to the location, rather than its arm.
  bool exact = false;
};

struct Journey {
  bool found = false;
  std::vector<Step> steps;
  double cost = 0;
  Position end;
  // Every link passed, with the end from which it was entered.
  std::vector<std::pair<const world::Link*, Id>> links;

  // Of a failure: the first leg that the links allowed and the grid did not, and a floor without a map.
  const world::Place* blocked_in = nullptr;
  // The link at an end of that leg, if the robot found nowhere to cross it.
  const world::Link* blocked_link = nullptr;
  std::optional<Id> unmapped_floor;
  bool nowhere_to_stand = false;
};

// The cheapest way through doors, lanes and lifts. Legs are planned on the grid only as the search
// needs them: it takes the route that looks best, measures that route's legs, and searches again.
Journey find_journey(Site& site, Traveller traveller, Position start, const Destination& destination);

}  // namespace errand::plan
