#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "lib/sketch/heading.h"

namespace errand::sketch {

constexpr int kNoLandmark = -1;
constexpr int kMaxLandmarks = 10'000;

// A place in a sketch's text, counted from 1.
struct Spot {
  int line = 0;
  int column = 0;
};

struct Landmark {
  std::string id;   // as written
  std::string key;  // what ids are compared by: see landmark_key()
  std::optional<Spot> drawn_at;
  PerHeading<int> neighbours{kNoLandmark, kNoLandmark, kNoLandmark, kNoLandmark};

  bool is_joined() const { return std::ranges::max(neighbours) != kNoLandmark; }
};

struct Passage {
  int from = kNoLandmark;
  Heading heading = kEast;
  int to = kNoLandmark;
};

// Landmarks and the straight, two-way passages between them. It has directions but no distances.
class Sketch {
 public:
  // Both throw where the sketch would contradict itself. Joining twice in the same way is harmless.
  int add(std::string id, std::string key, std::optional<Spot> drawn_at = std::nullopt);
  void join(const Passage& passage);

  int size() const { return static_cast<int>(landmarks_.size()); }
  const Landmark& operator[](int index) const { return landmarks_[index]; }
  const std::vector<Landmark>& landmarks() const { return landmarks_; }
  // Each passage once, heading east or south.
  std::vector<Passage> passages() const;
  std::optional<int> find(const std::string& key) const;

  // The same landmarks, joined in the same way.
  bool same_as(const Sketch& other) const;

 private:
  void require_free_exit(int from, Heading heading, int to) const;

  std::vector<Landmark> landmarks_;
  std::unordered_map<std::string, int> by_key_;
};

}  // namespace errand::sketch
