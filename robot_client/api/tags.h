#pragma once

#include <vector>

#include "robot_client/api/caller.h"

// Floor tags, and the tags on objects that a search listens for.
namespace errand::api {

struct FloorTag {
  std::string uid;
  Point at;
  double spacing = 0;
  Id floor_id = 0;
};
// None if the uid is no floor tag's.
std::vector<FloorTag> tags_near(Database& db, const std::string& uid, double within);
// Only uids and locations.
std::vector<FloorTag> plan_tag_drive(Caller& me, Point goal, const Pose& from,
                                     const std::optional<std::string>& read_tag);
Pose pose_from_tags(Database& db, const std::string& first, const std::string& second);

struct Neighbour {
  Id id = 0;
  double radius = 0;
  int64_t precedence = 0;
  Shape held;
  // The line that it waits for. That of a map robot is its plan,
  // if it has no way booked to its end or waits for this robot.
  Shape wanted;
};
// The other robots on the floor whose clients are running.
std::vector<Neighbour> neighbours(Caller& me, Id floor_id);

struct SearchSpot {
  Id place_id = 0;
  Id floor_id = 0;
  std::string place;
  bool is_furniture = false;
  Point likeliest;
  Shape area;
  double chance = 0;
  std::vector<uint8_t> area_wkb;
};
std::vector<SearchSpot> plan_search(Caller& me, const std::string& tag, std::optional<int64_t> most_spots);
// Those of the tags that are on objects.
std::vector<std::string> object_tags_among(Database& db, const std::vector<std::string>& tags);

void record_reading(Caller& me, const std::string& tag, Id floor_id, Point location, double error);
void record_vain_look(Caller& me, const SearchSpot& spot);
void record_missing(Caller& me);

}  // namespace errand::api
