#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::world {

using Id = int64_t;

enum class Kind : uint8_t { site, building, floor, room, corridor, lift, waypoint, furniture };

Kind kind_from_name(std::string_view name);
const char* name_of(Kind kind);
inline bool is_room(Kind kind) {
  return kind == Kind::room || kind == Kind::corridor;
}

struct Place {
  Id id = 0;
  std::optional<Id> parent;
  std::string name;
  Kind kind = Kind::room;
  Shape footprint;
  Pose frame;
  double z_min = 0;
  double z_max = HUGE_VAL;
  bool closed = false;
  double wait_cost = 0;
  double ride_cost = 0;

  bool operator==(const Place&) const = default;
};

// All of a link that decides who may use it.
struct LinkTerms {
  Id id = 0;
  std::optional<double> width;
  bool one_way = false;
  bool closed = false;
  std::optional<int> lane_graph;

  bool operator==(const LinkTerms&) const = default;
};

struct Link : LinkTerms {
  std::string name;
  Id a = 0;
  Id b = 0;
  std::optional<Point> location;
  Shape span;
  std::optional<double> cost;

  bool operator==(const Link&) const = default;
  Id other(Id end) const { return end == a ? b : a; }
};

// The middle of a place's footprint, if it has one.
std::optional<Point> middle_of(const Place& place);
// Where a link is crossed, as far as its row says.
std::optional<Point> stated_crossing(const Link& link);
// The cost of a link without one of its own: from middle to middle through its location, or 1.
double geometric_cost(const Link& link, std::optional<Point> middle_of_a, std::optional<Point> middle_of_b);

// Whether something with its underside at `z_min` is in the way of a robot of that height.
inline bool obstructs(double z_min, double robot_height) {
  return z_min <= 0 || z_min < robot_height;
}

// The places and links that one robot may not use, beyond those closed to all. Both are sorted.
struct Bars {
  std::vector<Id> places;
  std::vector<Id> links;
  // Those among them whose controller is silent or out of service, with the words for that.
  std::map<Id, std::string> unserved_places;
  std::map<Id, std::string> unserved_links;

  bool operator==(const Bars&) const = default;
  bool empty() const { return places.empty() && links.empty(); }
  bool has_place(Id place) const;
  bool has_link(Id link) const;
};

// What one plan keeps clear of, although it is on no map.
struct Avoided {
  Id floor = 0;
  std::vector<Shape> shapes;

  bool operator==(const Avoided&) const = default;
  std::span<const Shape> on(Id which) const {
    return which == floor ? std::span(shapes) : std::span<const Shape>();
  }
};

struct Robot {
  Id id = 0;
  std::string name;
  std::optional<std::string> robot_class;
  double radius = 0;
  double height = 0;
  double reach = 0;
  std::optional<int> lane_graph;
  std::optional<Id> floor;
  std::optional<Point> location;
  double yaw = 0;
  // The furniture that it works on, if any.
  std::optional<Id> surface;
  Avoided avoided = {};
};

}  // namespace errand::world
