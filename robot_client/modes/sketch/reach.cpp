#include "robot_client/modes/sketch/reach.h"

#include <algorithm>

namespace errand::sketch {
namespace {

// The pilot passes a junction three times before it drives on unread. In a plain passage it gets one chance
// at each landmark, so three of those are as safe.
constexpr int kChancesToRead = 3;

// In passages: more than any way round.
constexpr int kCostOfDisturbing = 100;
constexpr int kCostOfPushingBack = 10'000;

bool leads_nobody_knows_where(const Memory::Side& side) {
  return side.way == Way::open && side.leads_to == kNoLandmark && side.expected == kNoLandmark;
}

bool is_side_opening(const Memory::Side& side) {
  return side.way == Way::unseen ? side.expected != kNoLandmark : side.way != Way::wall;
}

// Whether a passage that was never driven may come out at this landmark.
bool may_end_at(const Memory& memory, int landmark, Heading heading, bool is_drawn) {
  const Memory::Side& facing = memory.side(landmark, opposite(heading));
  if (is_drawn) return leads_nobody_knows_where(facing);
  return (facing.way != Way::wall && facing.leads_to == kNoLandmark) ||
         std::ranges::any_of(
             kHeadings, [&](Heading any) { return leads_nobody_knows_where(memory.side(landmark, any)); });
}

}  // namespace

bool overlap(const Keys& a, const Keys& b) {
  return std::ranges::any_of(a, [&](const std::string& key) { return b.contains(key); });
}

Keys reach_of(const Memory& memory, int landmark, Heading heading) {
  Keys reached;
  for (int chance = 0; chance < kChancesToRead; ++chance) {
    const Memory::Side& side = memory.side(landmark, heading);
    const bool was_driven = side.leads_to != kNoLandmark;
    const int next = was_driven ? side.leads_to : side.expected;
    if (side.way == Way::wall || (side.way == Way::unseen && next == kNoLandmark)) break;
    for (int other = 0; !was_driven && other < memory.size(); ++other) {
      if (may_end_at(memory, other, heading, next != kNoLandmark)) reached.insert(memory.key_of(other));
    }
    if (next == kNoLandmark) break;
    reached.insert(memory.key_of(next));
    if (is_side_opening(memory.side(next, left_of(heading))) ||
        is_side_opening(memory.side(next, right_of(heading))))
      break;
    landmark = next;
  }
  return reached;
}

Keys reach_of(const Memory& memory, const std::vector<RouteStep>& route) {
  Keys reached;
  for (const RouteStep& step : route) {
    reached.insert(memory.key_of(step.landmark));
    if (step.heading) reached.merge(reach_of(memory, step.landmark, *step.heading));
  }
  return reached;
}

std::vector<RouteStep> route_aside(const Memory& memory, int from, const Keys& wanted, const Keys& held,
                                   const Keys& held_by_askers) {
  const auto priced_exit = [&](int landmark, Heading heading) {
    Exit exit = memory.exit(landmark, heading);
    if (exit.leads_to == kNoLandmark) return exit;
    const Keys reached = reach_of(memory, landmark, heading);
    if (overlap(reached, held))
      exit.cost += overlap(reached, held_by_askers) ? kCostOfPushingBack : kCostOfDisturbing;
    return exit;
  };
  return cheapest_route(memory.size(), priced_exit, from, [&](int landmark) {
    return !wanted.contains(memory.key_of(landmark)) && !held.contains(memory.key_of(landmark));
  });
}

}  // namespace errand::sketch
