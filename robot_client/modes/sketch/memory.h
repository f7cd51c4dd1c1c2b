// What a robot believes about the passages: the sketch, overruled by what it has seen.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "lib/sketch/route.h"
#include "lib/sketch/sketch.h"

namespace errand::sketch {

enum class Way : uint8_t { unseen, wall, open, blocked };

// What a robot found on one side of a landmark. Landmarks go by their keys.
struct Finding {
  std::string landmark;
  Heading heading = kEast;
  Way way = Way::unseen;
  std::string leads_to;  // empty until an open way has been driven
};

class Memory {
 public:
  struct Side {
    int expected = kNoLandmark;  // by the sketch
    Way way = Way::unseen;
    int leads_to = kNoLandmark;
  };

  Memory(const Sketch& sketch, const std::vector<Finding>& findings);

  // Adds the landmark if it is new.
  int index_of(const std::string& key);
  const std::string& key_of(int landmark) const { return landmarks_[landmark].key; }
  int size() const { return static_cast<int>(landmarks_.size()); }

  const Side& side(int landmark, Heading heading) const { return landmarks_[landmark].sides[heading]; }
  // Where the way is believed to lead, and how many passages that is likely to take.
  Exit exit(int landmark, Heading heading) const;

  void record(int landmark, Heading heading, Way way, int leads_to = kNoLandmark);
  void expect(int landmark, Heading heading, int neighbour);
  // What was recorded since the last call.
  std::vector<Finding> take_news();

 private:
  struct Known {
    std::string key;
    PerHeading<Side> sides;
  };

  std::vector<Known> landmarks_;
  std::unordered_map<std::string, int> by_key_;
  int drawn_landmarks_;
  std::vector<Finding> news_;
};

}  // namespace errand::sketch
