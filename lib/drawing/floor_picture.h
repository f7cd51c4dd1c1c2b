#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/drawing/map_image.h"
#include "lib/world/place.h"

namespace errand::drawing {

// All that a picture of a floor shows, in floor coordinates.
struct FloorScene {
  struct Furniture {
    world::Place place;
    bool nested = false;
  };
  // A door across its span or at a point, or a lane from end to end.
  struct Way {
    std::string name;
    Shape shape;
    bool closed = false;
    bool one_way = false;
  };
  struct Zone {
    Shape area;
    bool keep_out = false;
  };
  struct Object {
    world::Id id = 0;
    std::string name;
    Point location;
    bool missing = false;
  };
  struct Tag {
    std::string uid;
    Point location;
  };
  struct Robot {
    std::string name;
    Pose pose;
    double radius = 0;
    std::string cargo;
  };

  std::string title;
  std::string subtitle;
  std::optional<MapImage> map;
  std::vector<world::Place> rooms;  // with corridors and lifts, the largest first
  std::vector<world::Place> waypoints;
  std::vector<Furniture> furniture;
  std::vector<Way> doors;
  std::vector<Way> lanes;
  std::vector<Zone> zones;
  std::vector<Object> objects;
  std::vector<Tag> tags;
  std::vector<Robot> robots;
  Shape planned;
  Shape driven;
};

// A whole SVG document. docs/viewing.md lists its layers.
std::string floor_picture(const FloorScene& scene);

}  // namespace errand::drawing
