#include "robot_client/modes/sketch/navigator.h"

#include <fmt/core.h>

#include <algorithm>

namespace errand::sketch {
namespace {

// A landmark in a plain passage can be missed without a sign, so one sweep proves nothing.
constexpr int kSweepsBeforeGivingUp = 3;
constexpr int kMostMissedInARow = 3;

}  // namespace

Navigator::Navigator(Memory& memory, const std::string& goal, int budget)
    : memory_(memory), goal_(memory.index_of(goal)), budget_(budget) {}

void Navigator::arrive(const Arrival& arrival) {
  const int from = std::exchange(here_, memory_.index_of(arrival.landmark));
  surprise_.clear();
  if (left_heading_) note_passage({from, *left_heading_}, arrival);
  note_openings(arrival.openings);
  recovering_ |= !surprise_.empty();
}

void Navigator::note_openings(const PerHeading<bool>& openings) {
  const std::optional<Heading> planned = at_goal() ? std::nullopt : head_for_goal();
  for (const Heading heading : kHeadings) {
    const Way known = memory_.side(here_, heading).way;
    if (!openings[heading]) {
      if (heading == planned && surprise_.empty()) {
        surprise_ = fmt::format("there is no way {} from \"{}\"", name_of(heading), memory_.key_of(here_));
      }
      memory_.record(here_, heading, Way::wall);
      swept_.insert({here_, heading});
    } else if (known == Way::unseen || known == Way::wall) {
      memory_.record(here_, heading, Way::open);
      swept_.erase({here_, heading});
    }
  }
}

// Whether the robot is where it would be had it driven under the expected landmark without reading it.
bool Navigator::lies_further_along(const Doorway& left_by) const {
  int landmark = memory_.exit(left_by.first, left_by.second).leads_to;
  for (int missed = 0; missed < kMostMissedInARow && landmark != kNoLandmark; ++missed) {
    landmark = memory_.exit(landmark, left_by.second).leads_to;
    if (landmark == here_) return true;
  }
  return false;
}

void Navigator::note_passage(const Doorway& left_by, const Arrival& arrival) {
  const auto [from, heading] = left_by;
  const int expected = memory_.exit(from, heading).leads_to;
  swept_.insert(left_by);
  if (arrival.turned_back) {
    memory_.record(from, heading, Way::blocked);
    surprise_ = fmt::format("the way {} from \"{}\" is blocked", name_of(heading), memory_.key_of(from));
    return;
  }
  if (expected != kNoLandmark && expected != here_) {
    surprise_ = fmt::format("expected \"{}\" {} of \"{}\" but found \"{}\"", memory_.key_of(expected),
                            name_of(heading), memory_.key_of(from), memory_.key_of(here_));
    // Once is taken for a missed read; twice, the landmark is not there.
    if (lies_further_along(left_by) && ++overshoots_[left_by] == 1) return;
    // The sketch may just have left this landmark out, with the expected one still ahead.
    if (memory_.side(here_, heading).expected == kNoLandmark) memory_.expect(here_, heading, expected);
  }
  const Heading back = opposite(arrival.heading);
  memory_.record(from, heading, Way::open, here_);
  memory_.record(here_, back, Way::open, from);
  swept_.insert({here_, back});
}

// The first step towards the nearest wanted side of any landmark, and through it once there.
std::optional<Heading> Navigator::head_for(const std::function<bool(int, Heading)>& is_wanted) {
  const auto wanted_side = [&](int landmark) -> std::optional<Heading> {
    const Heading ahead = left_heading_.value_or(kEast);
    for (const Heading heading : {ahead, left_of(ahead), right_of(ahead), opposite(ahead)}) {
      if (is_wanted(landmark, heading)) return heading;
    }
    return std::nullopt;
  };
  plan_ = cheapest_route(
      memory_.size(), [&](int landmark, Heading heading) { return memory_.exit(landmark, heading); }, here_,
      [&](int landmark) { return wanted_side(landmark).has_value(); });
  if (plan_.empty()) return std::nullopt;
  if (plan_.size() == 1) plan_.front().heading = wanted_side(here_);
  return plan_.front().heading;
}

std::optional<Heading> Navigator::head_for_goal() {
  return head_for([&](int landmark, Heading) { return landmark == goal_; });
}

std::optional<Heading> Navigator::explore() {
  const auto never_driven = [&](int landmark, Heading heading) {
    const Memory::Side& side = memory_.side(landmark, heading);
    return side.way == Way::unseen || (side.way == Way::open && side.leads_to == kNoLandmark);
  };
  if (const std::optional<Heading> heading = head_for(never_driven)) return heading;

  // Everything has been tried, so something remembered is wrong or out of date. Look at it all again.
  const auto not_swept = [&](int landmark, Heading heading) { return !swept_.contains({landmark, heading}); };
  while (sweeps_ < kSweepsBeforeGivingUp) {
    if (const std::optional<Heading> heading = head_for(not_swept)) return heading;
    ++sweeps_;
    swept_.clear();
    for (const Heading heading : kHeadings) {
      if (memory_.side(here_, heading).way == Way::wall) swept_.insert({here_, heading});
    }
  }
  return std::nullopt;
}

std::optional<Heading> Navigator::give_up(std::string reason) {
  reason_ = std::move(reason);
  return std::nullopt;
}

std::optional<Heading> Navigator::decide() {
  if (at_goal()) return std::nullopt;
  const std::string& goal = memory_.key_of(goal_);
  const std::string& here = memory_.key_of(here_);
  const std::optional<Heading> planned = head_for_goal();
  recovering_ |= !planned;
  if (recovering_ && budget_ == 0) {
    return give_up(surprise_.empty()
                       ? fmt::format("the sketch shows no way from \"{}\" to \"{}\"", here, goal)
                       : surprise_);
  }
  if (recovering_ && spent_++ == budget_) {
    return give_up(
        fmt::format("landmark \"{}\" was not found within the budget of {} passages", goal, budget_));
  }
  if (planned) return planned;
  if (const std::optional<Heading> heading = explore()) return heading;
  return give_up(fmt::format("landmark \"{}\" cannot be reached: every open passage was searched {} times",
                             goal, kSweepsBeforeGivingUp));
}

std::optional<Heading> Navigator::choose() {
  left_heading_ = decide();
  return left_heading_;
}

}  // namespace errand::sketch
