#include "robot_client/modes/vision/route_search.h"

#include <fmt/core.h>

#include "lib/base/error.h"

namespace errand::client {
namespace {

// A match allows a turn of about 10 degrees either way.
constexpr int kViewsAround = 18;
constexpr double kViewAngle = 2 * std::numbers::pi / kViewsAround;
constexpr int kCheckingSteps = 16;
constexpr double kCheckingStep = 0.1;
// Less than the width of the band in which a route is recognised.
constexpr double kWanderStep = 0.8;
// Repeated, the golden angle never gives the same heading twice.
constexpr double kWanderTurn = 2.4;
constexpr int kMostStops = 40;

void turn_on_the_spot(Robot& robot, double angle) {
  robot.require(protocol::request("turn").set("angle", wrap_angle(angle)));
}

bool step_ahead(Robot& robot, double metres) {
  return robot.perform(protocol::request("advance").set("distance", metres)).is("done");
}

// Makes a full turn, and returns the turn that faces along the route which fitted best.
std::optional<double> look_around(Robot& robot, RouteTracker& tracker) {
  std::optional<double> heading;
  double best_fit = 0;
  for (int view = 0; view < kViewsAround; ++view) {
    if (const std::optional<Fix> fix = tracker.glance(); fix && fix->fit > best_fit) {
      best_fit = fix->fit;
      heading = view * kViewAngle - fix->turn;
    }
    turn_on_the_spot(robot, kViewAngle);
  }
  return heading;
}

// Slip may have spoilt the turn back to the heading, so a glance trims it.
bool follow_view(Robot& robot, RouteTracker& tracker, double heading) {
  turn_on_the_spot(robot, heading);
  if (const std::optional<Fix> fix = tracker.glance()) turn_on_the_spot(robot, -fix->turn);
  for (int step = 0; step < kCheckingSteps && step_ahead(robot, kCheckingStep); ++step) {
    if (tracker.look_while_lost()) return true;
  }
  return false;
}

}  // namespace

void search_for_route(Robot& robot, RouteTracker& tracker) {
  if (!api::any_route_lies_on_a_floor(robot.db()))
    throw Error(Fault::wrong_state, "the robot cannot find itself, because no camera route lies on a floor");
  for (int stop = 0; stop < kMostStops; ++stop) {
    const std::optional<double> heading = look_around(robot, tracker);
    if (heading && follow_view(robot, tracker, *heading)) return;
    if (heading) turn_on_the_spot(robot, -*heading);
    if (step_ahead(robot, kWanderStep)) continue;
    turn_on_the_spot(robot, kWanderTurn);
    step_ahead(robot, kWanderStep);
  }
  throw Error(Fault::wrong_state,
              fmt::format("the robot has looked around at {} spots and seen no taught route", kMostStops));
}

}  // namespace errand::client
