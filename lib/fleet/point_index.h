#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::fleet {

// A spatial hash of values that lie at points.
template <typename Value>
class PointIndex {
 public:
  void add(Point at, const Value& value) { buckets_[key(bucket(at.x), bucket(at.y))].push_back({at, value}); }
  bool empty() const { return buckets_.empty(); }

  // Calls `visit(point, value)` for those nearer than `radius`.
  template <typename Visit>
  void near(Point centre, double radius, Visit visit) const {
    if (buckets_.empty()) return;
    for (int64_t y = bucket(centre.y - radius); y <= bucket(centre.y + radius); ++y) {
      for (int64_t x = bucket(centre.x - radius); x <= bucket(centre.x + radius); ++x) {
        const auto found = buckets_.find(key(x, y));
        if (found == buckets_.end()) continue;
        for (const auto& [at, value] : found->second) {
          if (dot(at - centre, at - centre) < radius * radius) visit(at, value);
        }
      }
    }
  }

 private:
  // About the distance at which two robots conflict, so that a query looks into four to nine buckets.
  static constexpr double kBucketMetres = 1.5;

  static int64_t bucket(double coordinate) {
    return static_cast<int64_t>(std::floor(coordinate / kBucketMetres));
  }
  static uint64_t key(int64_t x, int64_t y) {
    return (static_cast<uint64_t>(x) << 32) + static_cast<uint64_t>(y);
  }

  std::unordered_map<uint64_t, std::vector<std::pair<Point, Value>>> buckets_;
};

}  // namespace errand::fleet
