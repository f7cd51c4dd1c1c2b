#include "robot_client/modes/sketch/passage_traffic.h"

#include <algorithm>

namespace errand::client {
namespace {

using sketch::Heading;
using sketch::Keys;
using sketch::Memory;

constexpr sketch::PerHeading<std::string_view> kWayNames{"unseen", "wall", "open", "blocked"};

std::vector<sketch::Finding> remembered(const std::vector<api::Finding>& stored) {
  std::vector<sketch::Finding> findings;
  for (const api::Finding& finding : stored) {
    const auto way = std::ranges::find(kWayNames, finding.way) - kWayNames.begin();
    findings.push_back({finding.landmark, sketch::heading_named(finding.heading).value_or(sketch::kEast),
                        static_cast<sketch::Way>(way), finding.leads_to});
  }
  return findings;
}

std::vector<api::Finding> to_store(const std::vector<sketch::Finding>& findings) {
  std::vector<api::Finding> stored;
  stored.reserve(findings.size());
  for (const sketch::Finding& finding : findings) {
    stored.push_back({finding.landmark, std::string(name_of(finding.heading)),
                      std::string(kWayNames[static_cast<size_t>(finding.way)]), finding.leads_to});
  }
  return stored;
}

}  // namespace

api::FollowedSketch followed_sketch(Robot& robot) {
  std::optional<api::FollowedSketch> followed = api::read_sketch(robot.caller());
  if (!followed) throw TaskFailed(robot.profile().name + " follows no sketch");
  return std::move(*followed);
}

Memory memory_of(const api::FollowedSketch& followed) {
  return {followed.drawn, remembered(followed.findings)};
}

void PassageTraffic::arrive(const std::string& key, const std::vector<sketch::Finding>& findings) {
  held_.erase(std::exchange(left_behind_, key));
  overhead_ = key;
  reserve(Keys(held_), right_.precedence(), to_store(findings));
}

void PassageTraffic::stand() {
  if (is_waiting_ || (overhead_ && !held_.empty())) reserve(overhead_ ? Keys() : held_, right_.precedence());
}

void PassageTraffic::wait_to_seek(Heading heading) {
  overhead_.reset();
  const std::optional<std::string> last = followed_sketch(robot_).last_landmark;
  // It is in a passage of the last landmark, and drives either away from that or back and perhaps beyond.
  const Need need = [&](Memory& memory) {
    if (last) return reach_of(memory, {{memory.index_of(*last), heading}});
    Keys all;
    for (int landmark = 0; landmark < memory.size(); ++landmark) all.insert(memory.key_of(landmark));
    return all;
  };
  for (std::vector<api::Id> blockers; !(blockers = reserve(need, kBeforeAllTasks)).empty();
       right_.wait_a_moment())
    right_.check_patience(blockers);
}

Heading PassageTraffic::wait_to_leave(const Memory& planned_in, const std::vector<sketch::RouteStep>& plan) {
  const Need need = [&](Memory& memory) {
    std::vector<sketch::RouteStep> route = plan;
    for (sketch::RouteStep& step : route) step.landmark = memory.index_of(planned_in.key_of(step.landmark));
    return reach_of(memory, route);
  };
  for (;; right_.wait_a_moment()) {
    const std::vector<api::Id> blockers = reserve(need, right_.precedence());
    if (blockers.empty()) break;
    right_.check_patience(blockers);
    // Asking for its own way again would withdraw what it asks of the others meanwhile.
    for (Others others; !(others = read_others()).wanted.empty(); right_.wait_a_moment()) {
      if (const std::optional<Heading> aside = way_aside(others)) return *aside;
      right_.check_patience(blockers);
    }
  }
  right_.renew_patience();
  overhead_.reset();
  return plan.front().heading.value();
}

std::optional<Heading> PassageTraffic::way_aside() {
  return way_aside(read_others());
}

std::optional<Heading> PassageTraffic::way_aside(const Others& others) {
  std::vector<sketch::RouteStep> route;
  const Need need = [&](Memory& memory) {
    route = route_aside(memory, memory.index_of(overhead_.value()), others.wanted, others.held,
                        others.held_by_askers);
    return reach_of(memory, route);
  };
  if (others.wanted.empty() || !reserve(need, others.first_precedence - 1).empty() || route.size() < 2)
    return std::nullopt;
  overhead_.reset();
  return route.front().heading;
}

PassageTraffic::Others PassageTraffic::read_others() {
  const std::vector<api::LandmarkClaim> claims = api::landmark_claims(robot_.caller());
  const api::Id me = robot_.profile().id;
  Others others;
  Keys mine;
  for (const api::LandmarkClaim& claim : claims) {
    if (claim.is_held) (claim.robot == me ? mine : others.held).insert(claim.landmark);
  }
  if (overhead_) mine = {*overhead_};
  std::set<api::Id> askers;
  for (const api::LandmarkClaim& claim : claims) {
    if (claim.robot != me && !claim.is_held && mine.contains(claim.landmark) &&
        right_.yields_to(claim.robot, claim.precedence))
      askers.insert(claim.robot);
  }
  for (const api::LandmarkClaim& claim : claims) {
    if (!askers.contains(claim.robot)) continue;
    (claim.is_held ? others.held_by_askers : others.wanted).insert(claim.landmark);
    others.first_precedence = std::min(others.first_precedence, claim.precedence);
  }
  return others;
}

// Another robot may have found a landmark and stopped there just before the grant, so the findings are read
// again after it.
std::vector<api::Id> PassageTraffic::reserve(const Need& need, int64_t precedence) {
  for (bool is_granted = false;; is_granted = true) {
    Memory memory = memory_of(followed_sketch(robot_));
    const Keys keys = need(memory);
    if (is_granted && std::ranges::includes(held_, keys)) return {};
    if (std::vector<api::Id> blockers = reserve(keys, precedence); !blockers.empty()) return blockers;
  }
}

std::vector<api::Id> PassageTraffic::reserve(const Keys& keys, int64_t precedence,
                                             const std::vector<api::Finding>& findings) {
  std::vector<api::Id> blockers =
      api::reserve_landmarks(robot_.caller(), keys, precedence, overhead_, findings);
  is_waiting_ = !blockers.empty();
  if (!is_waiting_) {
    held_ = keys;
  } else if (overhead_) {
    held_.clear();
  }
  return blockers;
}

}  // namespace errand::client
