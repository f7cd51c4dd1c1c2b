#include "robot_client/navigation/navigator.h"

#include <fmt/core.h>

#include <algorithm>

#include "robot_client/navigation/detours.h"
#include "robot_client/navigation/giving_way.h"
#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

using client::TaskFailed;

constexpr double kProgressMetres = 1;
constexpr int kMostFruitlessDetours = 3;
constexpr double kRetryAfterSeconds = 0.5;
// A robot that is driving will soon be gone by itself.
constexpr double kInsistAfterSeconds = 0.5;
constexpr double kTryTightGapSeconds = 20;
constexpr double kGoRoundAfterSeconds = 10;
// Metres that passing another robot may add to the way.
constexpr double kLongestSwerve = 3;

}  // namespace

Step Navigator::travel(const Trip& trip) {
  if (!context_.robot.whereabouts()) throw TaskFailed("nobody knows where the robot is");
  forget_hindrances();
  fruitless_detours_ = 0;
  stalled_.restart();
  progress_mark_ = context_.position();
  for (;;) {
    const std::vector<Step> steps = plan(trip);
    tried_to_pass_ = {};
    if (carry_out(steps)) return steps.back();
  }
}

void Navigator::forget_hindrances() {
  context_.surroundings.forget_obstacles();
  avoid_obstacles_ = false;
  tight_gaps_.clear();
}

std::vector<Step> Navigator::plan(const Trip& trip) {
  client::Robot& robot = context_.robot;
  for (;;) {
    robot.session().beat();
    revision_ = robot.session().revision();
    Polyline avoided = avoid_obstacles_ ? context_.surroundings.obstacles() : Polyline();
    avoided.insert(avoided.end(), tight_gaps_.begin(), tight_gaps_.end());
    std::vector<Step> steps = plan_trip(robot, trip, avoided);
    if (!steps.empty()) return steps;
    const std::string why = why_no_way(robot, trip);
    if (!why.empty()) throw TaskFailed(why);
    // Only obstacles bar the way, and they may be moved.
    if (out_of_patience() && tight_gaps_.empty()) {
      throw TaskFailed(fmt::format("something that is not on the map blocks the way at ({:.1f}, {:.1f})",
                                   context_.position().x, context_.position().y));
    }
    if (robot.session().in_the_way()) give_way(context_);
    robot.session().wait(kRetryAfterSeconds);
    forget_hindrances();
  }
}

bool Navigator::carry_out(const std::vector<Step>& steps) {
  client::Robot& robot = context_.robot;
  for (const Step& step : steps) {
    if (step.action == "move") robot.record_plan(step.floor_id, step.path);
    if (step.action == "ride" && !robot.driver_offers("ride")) {
      throw TaskFailed(fmt::format("the way leads through the lift {}, and the driver has no calls for lifts",
                                   step.place));
    }
  }
  Polyline path;
  for (const Step& step : steps) {
    if (step.action == "move") path = step.path;
    if (step.action != "ride") continue;
    if (!drive(path, Lift{step.place_id, step.place, path.empty() ? context_.position() : path.back()}))
      return false;
    ride(step);
    path.clear();
  }
  return path.empty() || drive(path, std::nullopt);
}

void Navigator::note_progress() {
  if (distance(progress_mark_, context_.position()) < kProgressMetres) return;
  progress_mark_ = context_.position();
  stalled_.restart();
  fruitless_detours_ = 0;
}

bool Navigator::drive(const Polyline& path, const std::optional<Lift>& boarding) {
  context_.surroundings.refresh();
  Polyline route{context_.position()};
  route.insert(route.end(), path.begin(), path.end());
  route = as_route(route);
  Terms terms;
  terms.boarding = boarding;
  terms.revision = revision_;
  for (;;) {
    Outcome outcome = follow_route(context_, route, terms);
    note_progress();
    if (outcome.moved) terms.insist = false;
    switch (outcome.halt) {
      case Halt::arrived:
        return true;
      case Halt::world_changed:
        context_.robot.note("replanned", "the world has changed");
        return false;
      case Halt::obstacle:
        if (!pass_obstacle(outcome.rest)) return false;
        break;
      case Halt::traffic:
        if (!pass_traffic(outcome, terms)) return false;
        break;
    }
    route = std::move(outcome.rest);
  }
}

bool Navigator::pass_obstacle(Polyline& route) {
  client::Robot& robot = context_.robot;
  const std::string where = fmt::format("({:.1f}, {:.1f})", context_.position().x, context_.position().y);
  if (!sense_obstacles(context_)) ++fruitless_detours_;
  if (robot.driver_offers("sense") && fruitless_detours_ <= kMostFruitlessDetours) {
    if (std::optional<Polyline> detour = around_obstacles(context_, route)) {
      robot.note("detour", "round an obstacle at " + where);
      route = std::move(*detour);
      return true;
    }
  }
  if (fruitless_detours_ > kMostFruitlessDetours || !robot.driver_offers("sense")) {
    if (const Polyline gap = tight_gap_ahead(context_, route); !gap.empty()) return avoid_tight_gap(gap);
    if (out_of_patience()) throw TaskFailed("something that is not on the map blocks the way at " + where);
    if (robot.session().in_the_way() && give_way(context_)) return false;
    robot.session().wait(kRetryAfterSeconds);
    if (context_.surroundings.obstacles().empty()) return true;
  }
  avoid_obstacles_ = true;
  return false;
}

// The map lets the robot through by a hair, and its driver does not.
bool Navigator::avoid_tight_gap(const Polyline& gap) {
  if (stalled_.seconds() > std::min(patience_seconds_, kTryTightGapSeconds)) {
    throw TaskFailed(
        fmt::format("the gap at ({:.1f}, {:.1f}) is too tight to steer through", gap[0].x, gap[0].y));
  }
  tight_gaps_.insert(tight_gaps_.end(), gap.begin(), gap.end());
  return false;
}

bool Navigator::pass_traffic(Outcome& outcome, Terms& terms) {
  Traffic& traffic = context_.traffic;
  const std::vector<Neighbour> neighbours = traffic.neighbours();
  if (traffic.seconds_at_standstill(neighbours) > patience_seconds_ && out_of_patience())
    throw TaskFailed(fmt::format("{} did not get out of the way", traffic.blocker_names()));
  const auto asker = std::ranges::find_if(neighbours, &Neighbour::asks_for_room);
  // Two robots that each stood in one lift and waited for the other's would wait for ever.
  const std::optional<Lift>& held = context_.passages.lift();
  if (asker != neighbours.end() || (held && terms.boarding && held->id != terms.boarding->id)) {
    if (!give_way(context_)) {
      traffic.wait();
      return true;
    }
    if (asker != neighbours.end()) context_.robot.note("gave way", "to " + asker->name);
    note_progress();
    return false;
  }

  Polyline standing;
  bool all_stand = true;
  for (const Neighbour& other : neighbours) {
    if (std::ranges::find(traffic.blockers(), other.id) == traffic.blockers().end()) continue;
    standing.push_back(other.held.parts.front().front());
    all_stand &= other.stands() && (!other.goes_first || other.wanted.empty());
  }
  // A long way round is worth it only when asking for room has not helped.
  const bool asked_in_vain = terms.insist && stalled_.seconds() > kGoRoundAfterSeconds;
  if (all_stand && !standing.empty() && std::pair(standing, asked_in_vain) != tried_to_pass_) {
    tried_to_pass_ = {standing, asked_in_vain};
    std::optional<Polyline> detour = around_robots(context_, outcome.rest, outcome.leg_end, neighbours);
    if (detour && (asked_in_vain || length(*detour) < length(outcome.rest) + kLongestSwerve)) {
      outcome.rest = std::move(*detour);
      return true;
    }
  }
  if (!terms.insist && (all_stand || stalled_.seconds() > kInsistAfterSeconds)) {
    terms.insist = true;
  } else {
    traffic.wait();
  }
  return true;
}

void Navigator::ride(const Step& step) {
  Traffic& traffic = context_.traffic;
  const Polyline landing{step.path.at(0), step.path.at(0)};
  while (!traffic.reserve(step.floor_id, landing, landing, step.place_id)) {
    if (out_of_patience())
      throw TaskFailed(fmt::format("{} did not get out of the lift", traffic.blocker_names()));
    traffic.wait();
  }
  context_.passages.ride(step.floor_id, step.floor, landing.front());
  context_.robot.note("rode", fmt::format("{} to {}", step.place, step.floor));
  stalled_.restart();
}

void Navigator::keep_out_of_the_way() {
  if (!context_.robot.whereabouts()) return;
  // Its last task may have ended while it was waiting for a way.
  if (!context_.traffic.blockers().empty()) context_.traffic.release(context_.passages.lift().has_value());
  context_.passages.release_behind({context_.position()}, std::nullopt);
  if (context_.robot.session().in_the_way() || context_.passages.lift()) {
    context_.surroundings.forget_obstacles();
    give_way(context_);
  }
}

}  // namespace errand::navigation
