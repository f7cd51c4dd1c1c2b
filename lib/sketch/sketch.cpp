#include "lib/sketch/sketch.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "lib/base/error.h"

namespace errand::sketch {

int Sketch::add(std::string id, std::string key, std::optional<Spot> drawn_at) {
  if (size() == kMaxLandmarks) {
    throw Error(Fault::over_limit, fmt::format("a sketch may have at most {} landmarks", kMaxLandmarks));
  }
  if (!by_key_.emplace(key, size()).second) {
    throw Error(Fault::bad_argument, fmt::format("the id \"{}\" is repeated", id),
                "Each landmark appears once. Ids are compared without regard to case.");
  }
  landmarks_.push_back({.id = std::move(id), .key = std::move(key), .drawn_at = drawn_at});
  return size() - 1;
}

void Sketch::require_free_exit(int from, Heading heading, int to) const {
  for (const Heading exit : kHeadings) {
    const int neighbour = landmarks_[from].neighbours[exit];
    const bool exit_is_taken = exit == heading && neighbour != to && neighbour != kNoLandmark;
    const bool lies_elsewhere = exit != heading && neighbour == to;
    if (exit_is_taken || lies_elsewhere) {
      throw Error(Fault::bad_argument,
                  fmt::format("contradiction: \"{}\" already has \"{}\" to its {}", landmarks_[from].id,
                              landmarks_[neighbour].id, name_of(exit)),
                  "A landmark has at most one neighbour in each direction.");
    }
  }
}

void Sketch::join(const Passage& passage) {
  const auto [from, heading, to] = passage;
  if (from == to) {
    throw Error(Fault::bad_argument,
                fmt::format("contradiction: \"{}\" cannot be its own neighbour", landmarks_[from].id));
  }
  require_free_exit(from, heading, to);
  require_free_exit(to, opposite(heading), from);
  landmarks_[from].neighbours[heading] = to;
  landmarks_[to].neighbours[opposite(heading)] = from;
}

std::vector<Passage> Sketch::passages() const {
  std::vector<Passage> all;
  for (int from = 0; from < size(); ++from) {
    for (const Heading heading : {kEast, kSouth}) {
      const int to = landmarks_[from].neighbours[heading];
      if (to != kNoLandmark) all.push_back({from, heading, to});
    }
  }
  return all;
}

std::optional<int> Sketch::find(const std::string& key) const {
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return std::nullopt;
  return found->second;
}

bool Sketch::same_as(const Sketch& other) const {
  const auto has_twin = [&](const Landmark& landmark) {
    const std::optional<int> twin = other.find(landmark.key);
    return twin &&
           std::ranges::equal(landmark.neighbours, other[*twin].neighbours, [&](int ours, int theirs) {
             if (ours == kNoLandmark || theirs == kNoLandmark) return ours == theirs;
             return landmarks_[ours].key == other[theirs].key;
           });
  };
  return size() == other.size() && std::ranges::all_of(landmarks_, has_twin);
}

}  // namespace errand::sketch
