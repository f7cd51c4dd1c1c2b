#pragma once

#include <vector>

#include "robot_client/api/sessions.h"

namespace errand::api {

struct Place {
  std::string name;
  std::string kind;
  // Names it and no other.
  std::string path;
  // In floor coordinates.
  Shape footprint;
};
std::optional<Place> read_place(Database& db, std::optional<Id> id);
// By its name or path, which must mean one floor.
Id floor_named(Database& db, const std::string& name);
// The smallest that covers the point.
std::optional<Id> room_at(Database& db, Id floor_id, Point point);

struct Door {
  Id id = 0;
  std::string name;
  Shape span;
  // Its controller, if it has one.
  std::optional<Id> device;
};

struct Lift {
  Id id = 0;
  std::string name;
  // Where a robot stands in it on this floor, if that is known.
  std::optional<Point> car;
  std::optional<Id> device;
};

struct SpeedZone {
  Shape area;
  std::optional<double> limit;
  std::optional<double> share;
};

// One that has a speed limit or an orientation.
struct Lane {
  Point from;
  Point to;
  std::optional<double> limit;
  // Whether a robot that goes its own way does so backwards.
  std::optional<bool> backwards;
};

// What a robot needs of a floor to drive a way that it has been given. Where it may go is the database's to
// say.
struct Floor {
  Id id = 0;
  std::string path;
  // What its sensors would see, beside the grid.
  std::vector<Shape> furniture;
  std::vector<Door> doors;
  std::vector<Lift> controlled_lifts;
  std::vector<SpeedZone> speed_zones;
  std::vector<Lane> lanes;
};
Floor read_floor(Database& db, const Profile& robot, Id floor_id);

// Those on which the robot can get from one point to the other.
std::vector<Id> tiles_for(Database& db, const Profile& robot, const Floor& floor, Point from, Point to);
// Empty if it has just been replaced.
std::vector<uint8_t> tile_data(Database& db, Id tile);

}  // namespace errand::api
