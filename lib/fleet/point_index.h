#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::fleet {

// A spatial hash of values that lie at points. It is two arrays, since every booking builds and copies one.
template <typename Value>
class PointIndex {
 public:
  void add(Point at, const Value& value) {
    if (newest_.empty()) newest_.assign(kSide * kSide, kNone);
    uint32_t& newest = newest_[slot(bucket(at.x), bucket(at.y))];
    entries_.push_back({at, value, newest});
    newest = static_cast<uint32_t>(entries_.size() - 1);
  }
  bool empty() const { return entries_.empty(); }

  // Calls `visit(point, value)` for those nearer than `radius`.
  template <typename Visit>
  void near(Point centre, double radius, Visit visit) const {
    if (empty()) return;
    const int64_t left = bucket(centre.x - radius);
    const int64_t bottom = bucket(centre.y - radius);
    const int64_t right = std::min(bucket(centre.x + radius), left + kSide - 1);
    const int64_t top = std::min(bucket(centre.y + radius), bottom + kSide - 1);
    for (int64_t y = bottom; y <= top; ++y) {
      for (int64_t x = left; x <= right; ++x) {
        for (uint32_t i = newest_[slot(x, y)]; i != kNone; i = entries_[i].older) {
          const Point away = entries_[i].at - centre;
          if (dot(away, away) < radius * radius) visit(entries_[i].at, entries_[i].value);
        }
      }
    }
  }

 private:
  // About the distance at which two robots conflict, so that a query looks into four to nine buckets.
  static constexpr double kBucketMetres = 1.5;
  // Buckets that lie this many apart share a slot.
  static constexpr int64_t kSide = 64;
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Entry {
    Point at;
    Value value;
    uint32_t older;
  };

  static int64_t bucket(double coordinate) {
    return static_cast<int64_t>(std::floor(coordinate / kBucketMetres));
  }
  static size_t slot(int64_t x, int64_t y) { return (y & (kSide - 1)) * kSide + (x & (kSide - 1)); }

  std::vector<Entry> entries_;
  std::vector<uint32_t> newest_;
};

}  // namespace errand::fleet
