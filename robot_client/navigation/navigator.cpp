#include "robot_client/navigation/navigator.h"

#include <fmt/core.h>

#include <algorithm>

#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

using client::Rest;
using client::TaskFailed;

constexpr double kProgressMetres = 1;
constexpr int kMostFruitlessStops = 3;
constexpr int kMostFalseArrivals = 3;
// Metres from its goal at which a robot that says it has arrived is believed.
constexpr double kArrivedWithin = 0.4;
constexpr double kTryTightGapSeconds = 20;

// For the planner, where the driver has not said: metres a second, and seconds at a goal.
constexpr double kUsualSpeed = 0.8;
constexpr double kUsualStay = 3;
// Seconds until a waiting robot looks for a better way. They double each time, up to the longest.
constexpr double kFirstRetry = 0.5;
constexpr double kFirstRebooking = 2;
constexpr double kLongestRetry = 8;
// Metres before a lift's car at which a robot joins its queue.
constexpr double kQueueBeforeLift = 4;
// What a robot could drive while another is fetched by a lift, rides and leaves.
constexpr double kMetresForEachRider = 20;

// Points that shut a lift's car, where its outline is known, and fill its middle.
Polyline shut_car(const Shape& outline, Point middle) {
  constexpr int kSteps = 3;
  constexpr double kSpacing = 0.25;
  Polyline points = outline.empty() ? Polyline() : densified(outline.parts[0], kSpacing);
  for (int y = -kSteps; y <= kSteps; ++y) {
    for (int x = -kSteps; x <= kSteps; ++x) points.push_back(middle + Point{x * kSpacing, y * kSpacing});
  }
  return points;
}

std::string where(Point point) {
  return fmt::format("({:.1f}, {:.1f})", point.x, point.y);
}

double metres_driven_in(std::span<const api::Step> steps) {
  double metres = 0;
  for (const api::Step& step : steps) metres += length(step.path);
  return metres;
}

}  // namespace

void Navigator::go_to(api::Id place_id, std::optional<Point> location, std::optional<double> yaw) {
  travel({place_id, location}, yaw);
}

// A fetch is planned as a whole, and driven as far as its next pick or drop.
void Navigator::go_to_object() {
  travel({robot_.task_destination(), std::nullopt, robot_.task().object_id});
}

std::optional<Point> Navigator::go_to_destination() {
  const api::Step last = travel({robot_.task_destination(), std::nullopt, robot_.task().object_id});
  if (last.action != "drop") throw TaskFailed(robot_.task_object().name + " has been taken off the robot");
  return last.target;
}

api::Step Navigator::travel(const api::Trip& trip, std::optional<double> yaw) {
  if (!robot_.whereabouts()) throw TaskFailed("nobody knows where the robot is");
  follower_.stop();
  surroundings_.forget_obstacles();
  approached_lift_.reset();
  shunned_car_.clear();
  blocks_.clear();
  fruitless_stops_ = false_arrivals_ = refusals_ = 0;
  stalled_.restart();
  progress_mark_ = robot_.position();
  for (;;) {
    call_lift_around_the_robot();
    const std::vector<api::Step> steps = by_the_quicker_lift(trip, plan(trip));
    if (carry_out(steps, yaw))
      return *std::find_if(steps.begin(), steps.end() - 1,
                           [](const api::Step& step) { return step.action == "pick"; });
  }
}

std::vector<api::Step> Navigator::plan(const api::Trip& trip) {
  for (;;) {
    robot_.session().beat();
    revision_ = robot_.session().revision();
    surroundings_.floor();
    std::vector<api::Step> steps = api::plan_trip(robot_.caller(), trip, surroundings_.obstacles());
    if (!steps.empty()) return steps;
    if (const std::optional<std::string> why = api::why_not_trip(robot_.caller(), trip))
      throw TaskFailed(*why);
    // Only obstacles bar the way, and they may be moved. Those further on may have gone when it gets there.
    if (surroundings_.forget_far_obstacles()) continue;
    if (!surroundings_.avoids_a_gap()) give_up_if_blocked_here_too_long();
    stand(Rest::at_ease);
    robot_.wait(kFirstRetry);
    surroundings_.forget_obstacles();
  }
}

// The planner knows no queues, so the robot weighs them until it has joined one. It changes its mind only
// once.
std::vector<api::Step> Navigator::by_the_quicker_lift(const api::Trip& trip, std::vector<api::Step> steps) {
  const auto queue_on = [&](const std::vector<api::Step>& way) {
    return way.size() > 1 && way[1].action == "ride" ? api::others_at_lift(robot_.caller(), way[1].place_id)
                                                     : 0;
  };
  const bool has_chosen = !shunned_car_.empty();
  const int64_t queue = has_chosen || lifts_.held() || is_queueing_ ? 0 : queue_on(steps);
  if (queue == 0 && !has_chosen) return steps;

  const Polyline car =
      has_chosen ? shunned_car_
                 : shut_car(api::read_place(robot_.db(), steps[1].place_id).value_or(api::Place()).footprint,
                            steps[0].path.back());
  Polyline avoided = surroundings_.obstacles();
  avoided.insert(avoided.end(), car.begin(), car.end());
  std::vector<api::Step> other = api::plan_trip(robot_.caller(), trip, avoided);
  if (other.empty()) return steps;
  const double saved = kMetresForEachRider * static_cast<double>(queue - queue_on(other));
  if (saved > 0 && metres_driven_in(other) - metres_driven_in(steps) < saved) shunned_car_ = car;
  return shunned_car_.empty() ? steps : other;
}

bool Navigator::carry_out(const std::vector<api::Step>& steps, std::optional<double> yaw) {
  const auto stop = std::ranges::find_if(steps, [](const api::Step& step) { return step.action != "move"; });
  const Polyline path =
      stop == steps.begin() ? Polyline{robot_.position(), robot_.position()} : steps.front().path;
  const double beyond = metres_driven_in({stop, steps.end()});
  if (stop == steps.end() || stop->action != "ride") {
    leave_queue();
    // The arm is in front.
    if (stop != steps.end() && stop->target && distance(*stop->target, path.back()) > robot_.profile().radius)
      yaw = bearing(path.back(), *stop->target);
    return drive(path, beyond, {revision_, yaw});
  }
  const api::Lift lift = lifts_.lift_for(surroundings_.floor(), *stop, path.back());
  if (take_lift(lift, path, beyond) && drive(path, beyond, {revision_, std::nullopt, lift.id})) ride(*stop);
  return false;
}

std::vector<api::Id> Navigator::book(api::Booking booking) {
  booking.speed = std::clamp(robot_.top_speed().value_or(kUsualSpeed), 0.01, 100.0);
  booking.obstacles = surroundings_.obstacles();
  return api::book_way(robot_.caller(), booking);
}

bool Navigator::drive(const Polyline& path, double beyond, Follower::Terms terms) {
  resting_.reset();
  api::Booking booking{path, kUsualStay, 0, {}, false, beyond};
  for (terms.seconds_to_wait = kFirstRebooking;;
       terms.seconds_to_wait = std::min(2 * terms.seconds_to_wait, kLongestRetry)) {
    if (const std::vector<api::Id> blockers = book(booking); !blockers.empty()) {
      // A tag robot in the way reads here what it must get off.
      if (refusals_ == 0) robot_.record_plan(robot_.whereabouts().value().floor_id, path);
      wait_for(blockers, std::min(kFirstRetry * (1 + refusals_++), kFirstRebooking), Rest::at_ease);
      return false;
    }
    refusals_ = 0;
    if (booking.path == path) robot_.record_plan(robot_.whereabouts().value().floor_id, path);
    const Point set_out_from = robot_.position();
    const Halt halt = follower_.follow(terms);
    note_progress();
    if (halt == Halt::arrived) return has_really_arrived(path.back());
    if (halt == Halt::obstacle) deal_with_obstacle();
    if (halt == Halt::plan_outdated) robot_.note("replanned", "the world has changed");
    if (halt != Halt::held_up) return false;

    give_up_if_out_of_patience([&] {
      if (lifts_.is_awaited()) return fmt::format("the lift {} did not open", lifts_.held()->name);
      if (doors_.awaited()) return fmt::format("the door {} did not open", doors_.awaited()->name);
      return api::names_of_robots(robot_.db(), {follower_.way().waits_for.value_or(0)}) +
             " did not get out of the way";
    });
    if (!follower_.way().goal) return false;
    if (distance(set_out_from, robot_.position()) > kProgressMetres)
      terms.seconds_to_wait = kFirstRebooking / 2;
    robot_.let_watches_look();
    robot_.session().beat();
    booking.path = follower_.ahead();
  }
}

bool Navigator::has_really_arrived(Point goal) {
  robot_.session().beat();
  if (distance(robot_.position(), goal) <= kArrivedWithin) return true;
  if (++false_arrivals_ < kMostFalseArrivals) return false;
  throw TaskFailed(fmt::format("the driver says that it has reached {}, but its pose is {}", where(goal),
                               where(robot_.position())));
}

void Navigator::wait_for(const std::vector<api::Id>& blockers, double seconds, Rest how) {
  give_up_if_out_of_patience([&] {
    const bool is_named = blockers != std::vector{robot_.profile().id};
    return (is_named ? api::names_of_robots(robot_.db(), blockers) : "other robots") +
           " did not get out of the way";
  });
  stand(how);
  robot_.wait(seconds);
  robot_.let_watches_look();
}

void Navigator::deal_with_obstacle() {
  const Polyline ahead = follower_.ahead();
  if (surroundings_.sense(ahead)) {
    give_up_if_blocked_here_too_long();
    return robot_.note("detour", "round an obstacle at " + where(robot_.position()));
  }
  if (++fruitless_stops_ <= kMostFruitlessStops && robot_.driver_offers("sense")) return;
  // The map may let the robot through by a hair, where its driver does not.
  if (const std::optional<Point> gap = surroundings_.avoid_tight_gap(ahead)) {
    if (stalled_.seconds() <= std::min(patience_seconds_, kTryTightGapSeconds)) return;
    throw TaskFailed(fmt::format("the gap at {} is too tight to steer through", where(*gap)));
  }
  give_up_if_blocked_here_too_long();
  robot_.wait(kFirstRetry);
}

// Driving to and fro between blocked gaps is no progress, so the time counts from the first stop at a place.
void Navigator::give_up_if_blocked_here_too_long() {
  const Point here = robot_.position();
  const auto first = std::ranges::find_if(
      blocks_, [&](const Block& block) { return distance(block.at, here) < kProgressMetres; });
  if (first == blocks_.end()) return blocks_.push_back({here, {}});
  if (first->since.seconds() > patience_seconds_)
    throw TaskFailed("something that is not on the map blocks the way at " + where(here));
}

// True once the car stands open for this robot, and it has not moved since its plan.
bool Navigator::take_lift(const api::Lift& lift, const Polyline& path, double beyond) {
  const bool holds_it = lifts_.held() && lifts_.held()->id == lift.id;
  if (!holds_it && approached_lift_ != lift.id && length(path) > kQueueBeforeLift + kProgressMetres) {
    leave_queue();
    const Polyline line = densified(path, kProgressMetres / 4);
    const Polyline approach = part_of(line, 0, index_after(line, 0, length(line) - kQueueBeforeLift));
    if (drive(approach, beyond + kQueueBeforeLift, {revision_})) approached_lift_ = lift.id;
    return false;
  }
  approached_lift_ = lift.id;
  // Two robots that each stood in one lift and waited for the other's would wait for ever.
  if (!holds_it && lifts_.held()) {
    wait_for({robot_.profile().id}, kFirstRetry, Rest::clear);
    return false;
  }
  const Point planned_from = robot_.position();
  call_lift(lift);
  return distance(planned_from, robot_.position()) < kArrivedWithin &&
         revision_ == robot_.session().revision();
}

void Navigator::call_lift(const api::Lift& lift) {
  const std::string world = robot_.session().world_revision();
  const auto is_still_wanted = [&] { return robot_.session().world_revision() == world; };
  is_queueing_ = true;
  for (api::Id ahead = 0, before = 0;
       (ahead = api::reserve_lift(robot_.caller(), lift.id)) != robot_.profile().id; before = ahead) {
    // A queue that moves is no fault.
    if (ahead != before) stalled_.restart();
    if (!is_still_wanted()) return;
    const bool is_inside = distance(robot_.position(), lift.car.value()) < kArrivedWithin;
    wait_for({ahead}, kFirstRetry, is_inside && lift.device ? Rest::at_ease : Rest::clear);
  }
  is_queueing_ = false;
  while (!lifts_.call(lift) && is_still_wanted()) {
    give_up_if_out_of_patience([&] { return fmt::format("the lift {} did not come", lift.name); });
    robot_.wait(kFirstRetry);
  }
}

// A client that was restarted in mid-ride cannot know where the car has gone, so it has it brought back.
void Navigator::call_lift_around_the_robot() {
  for (const api::Lift& lift : std::vector(surroundings_.floor().controlled_lifts)) {
    if (!lifts_.held() && lift.car && distance(robot_.position(), *lift.car) < kArrivedWithin)
      call_lift(lift);
  }
}

void Navigator::ride(const api::Step& step) {
  constexpr int64_t kFirstOfAll = 0;
  const Polyline landing{step.path.at(0), step.path.at(0)};
  while (!api::reserve_way(robot_.caller(), step.floor_id, landing, kFirstOfAll, step.place_id).empty()) {
    give_up_if_out_of_patience(
        [&] { return fmt::format("the way out of {} on {} stays blocked", step.place, step.floor); });
    robot_.wait(kFirstRetry);
  }
  doors_.release_all_but_those_at({HUGE_VAL, HUGE_VAL});
  lifts_.ride(step);
  approached_lift_.reset();
  shunned_car_.clear();
  blocks_.clear();
  stalled_.restart();
  robot_.session().beat();
  api::release_way(robot_.caller(), true);
  robot_.note("rode", fmt::format("{} to {}", step.place, step.floor));
}

bool Navigator::rest(Rest how) {
  // Its last trip may have ended in the queue for a lift.
  leave_queue();
  stand(how);
  return resting_ || !robot_.whereabouts();
}

void Navigator::leave_queue() {
  if (std::exchange(is_queueing_, false)) api::release_way(robot_.caller(), lifts_.held().has_value());
}

void Navigator::stand(Rest how) {
  client::Session& session = robot_.session();
  if (!robot_.whereabouts()) return;
  lifts_.release_if_left();
  if (lifts_.held() && how == Rest::at_ease) how = Rest::clear;
  const std::pair booked{how, session.revision()};
  if (resting_ == booked && (how == Rest::fixed || !session.in_the_way())) return;
  follower_.stop();
  session.beat();
  // A ride that was broken off leaves a reservation on the other floor.
  if (lifts_.held()) api::release_way(robot_.caller(), true);
  const bool is_booked = book({{}, how == Rest::fixed ? HUGE_VAL : 0, 0, {}, how == Rest::clear}).empty();
  if (how != Rest::fixed) {
    const Halt halt = follower_.follow({session.revision(), std::nullopt, std::nullopt, kFirstRebooking});
    if (halt == Halt::obstacle) surroundings_.sense(follower_.ahead());
    if (halt != Halt::way_ended || !is_booked) return resting_.reset();
    session.beat();
    lifts_.release_if_left();
  }
  doors_.release_all_but_those_at(robot_.position());
  resting_ = booked;
}

void Navigator::note_progress() {
  if (distance(progress_mark_, robot_.position()) < kProgressMetres) return;
  progress_mark_ = robot_.position();
  stalled_.restart();
  fruitless_stops_ = 0;
}

void Navigator::give_up_if_out_of_patience(const std::function<std::string()>& why) const {
  if (stalled_.seconds() > patience_seconds_) throw TaskFailed(why());
}

}  // namespace errand::navigation
