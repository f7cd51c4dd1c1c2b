#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::tags {

constexpr size_t kMaxTagsPerSurface = 1'000'000;

struct Tag {
  Point at;
  double spacing = 0;  // Of the grid it was laid in; 0 when surveyed.
};

// One direction of the line between two neighbouring tags.
struct Hop {
  uint32_t to = 0;
  uint32_t line = 0;  // The same for both directions.
};

// The tags of one surface and who neighbours whom. It knows nothing of obstacles.
//
// A tag's neighbours are the nearest tag in each of up to eight directions, as far away as a
// diagonal but short of two spacings, so that a missing tag is never jumped.
class TagGraph {
 public:
  explicit TagGraph(std::vector<Tag> tags);

  uint32_t size() const { return static_cast<uint32_t>(tags_.size()); }
  Point at(uint32_t tag) const { return tags_[tag].at; }
  double spacing(uint32_t tag) const { return tags_[tag].spacing; }

  uint32_t hop_count() const { return static_cast<uint32_t>(hops_.size()); }
  uint32_t first_hop(uint32_t tag) const { return first_hop_[tag]; }
  uint32_t end_hop(uint32_t tag) const { return first_hop_[tag + 1]; }
  Hop hop(uint32_t index) const { return hops_[index]; }

  // No chain of hops covers `offset` in less. Exact on a whole square grid, however it is turned.
  double least_length(Point offset) const;

  size_t bytes() const { return size() * (sizeof(Tag) + sizeof(uint32_t)) + hop_count() * sizeof(Hop); }

 private:
  void link(const std::vector<std::vector<uint32_t>>& neighbours);
  void fit_length_bound();

  std::vector<Tag> tags_;
  std::vector<uint32_t> first_hop_;
  std::vector<Hop> hops_;
  std::vector<Point> bound_normals_;
};

// The points of a square grid that lie in `area` or on its edge, from its lower-left corner.
std::vector<Point> lay_grid(const Shape& area, double spacing);

}  // namespace errand::tags
