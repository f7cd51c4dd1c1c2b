#include "robot_client/modes/sketch/memory.h"

#include <utility>

namespace errand::sketch {

Memory::Memory(const Sketch& sketch, const std::vector<Finding>& findings) : drawn_landmarks_(sketch.size()) {
  for (const Landmark& landmark : sketch.landmarks()) {
    const int index = index_of(landmark.key);
    for (const Heading heading : kHeadings) expect(index, heading, landmark.neighbours[heading]);
  }
  for (const Finding& finding : findings) {
    const int leads_to = finding.leads_to.empty() ? kNoLandmark : index_of(finding.leads_to);
    record(index_of(finding.landmark), finding.heading, finding.way, leads_to);
    news_.clear();
  }
}

int Memory::index_of(const std::string& key) {
  const auto [entry, is_new] = by_key_.emplace(key, size());
  if (is_new) landmarks_.push_back({key, {}});
  return entry->second;
}

Exit Memory::exit(int landmark, Heading heading) const {
  const Side& known = side(landmark, heading);
  if (known.way == Way::wall || known.way == Way::blocked) return {};
  if (known.leads_to != kNoLandmark) return {known.leads_to, 1};
  if (known.expected == kNoLandmark) return {};
  // A drawn passage is also refuted by what was seen at its far end.
  const Way far_end = side(known.expected, opposite(heading)).way;
  if (far_end == Way::wall) return {};
  // Once the sketch is known to leave landmarks out, a drawn passage may stand for several.
  return {known.expected, size() > drawn_landmarks_ ? 2 : 1};
}

void Memory::record(int landmark, Heading heading, Way way, int leads_to) {
  Side& known = landmarks_[landmark].sides[heading];
  if (known.way == way && known.leads_to == leads_to) return;
  known.way = way;
  known.leads_to = leads_to;
  std::erase_if(
      news_, [&](const Finding& old) { return old.heading == heading && old.landmark == key_of(landmark); });
  news_.push_back({key_of(landmark), heading, way, leads_to == kNoLandmark ? "" : key_of(leads_to)});
}

void Memory::expect(int landmark, Heading heading, int neighbour) {
  landmarks_[landmark].sides[heading].expected = neighbour;
}

std::vector<Finding> Memory::take_news() {
  return std::exchange(news_, {});
}

}  // namespace errand::sketch
