#include "robot_client/navigation/giving_way.h"

#include <algorithm>

#include "robot_client/navigation/detours.h"

namespace errand::navigation {
namespace {

constexpr double kWaitForPassersBy = 1;
constexpr double kPassersByWithin = 5;
// A cornered robot thinks again if nobody has let it out for this long.
constexpr double kWaitToBeLetOut = 5;

bool is_asked_for_room(const std::vector<Neighbour>& neighbours) {
  return std::ranges::any_of(neighbours, &Neighbour::asks_for_room);
}

Outcome drive_to_refuge(Context& context, const Polyline& route, bool insist) {
  Terms terms;
  terms.in_one_leg = true;
  terms.insist = insist;
  Outcome outcome = follow_route(context, route, terms);
  if (outcome.halt == Halt::obstacle) sense_obstacles(context);
  return outcome;
}

// Puts a robot's precedence back, also when its task is cancelled meanwhile.
class FirstForNow {
 public:
  FirstForNow(Context& context, const std::vector<Neighbour>& neighbours) : passages_(context.passages) {
    int64_t first = 0;
    for (const Neighbour& other : neighbours) first = std::min(first, other.precedence);
    context.robot.session().override_precedence(first - 1);
  }
  FirstForNow(const FirstForNow&) = delete;
  FirstForNow& operator=(const FirstForNow&) = delete;
  ~FirstForNow() { passages_.restore_precedence(); }

 private:
  Passages& passages_;
};

// A robot that cannot get out of the way goes before all others until it is out, so they make room for it.
bool break_out(Context& context, const std::vector<Neighbour>& neighbours) {
  std::optional<Polyline> route = to_refuge(context, neighbours, Heeding::those_who_ask);
  if (!route) route = to_refuge(context, neighbours, Heeding::nobody);
  if (!route) return false;
  const FirstForNow precedence(context, neighbours);
  for (const program::Stopwatch waited; waited.seconds() < kWaitToBeLetOut; context.traffic.wait()) {
    const Outcome outcome = drive_to_refuge(context, *route, true);
    if (outcome.halt != Halt::traffic) return outcome.moved;
    if (is_asked_for_room(context.traffic.neighbours())) break;
  }
  return false;
}

}  // namespace

bool give_way(Context& context) {
  context.surroundings.refresh();
  const auto passes_by = [&](const Neighbour& other) {
    return !other.stands() && distance(other.held, context.position()) < kPassersByWithin;
  };
  bool moved = false;
  for (const program::Stopwatch waited;; context.traffic.wait()) {
    const std::vector<Neighbour> neighbours = context.traffic.neighbours();
    if (!is_asked_for_room(neighbours) && !context.passages.lift()) break;
    if (const std::optional<Polyline> route = to_refuge(context, neighbours, Heeding::everyone)) {
      const Outcome outcome = drive_to_refuge(context, *route, false);
      moved = outcome.moved;
      if (outcome.halt != Halt::traffic) break;
      if (waited.seconds() < kWaitForPassersBy) continue;
    }
    if (waited.seconds() < kWaitForPassersBy && std::ranges::any_of(neighbours, passes_by)) continue;
    moved = break_out(context, neighbours);
    break;
  }
  context.robot.session().beat();
  context.traffic.release(context.passages.lift().has_value());
  return moved;
}

bool sense_obstacles(Context& context) {
  if (!context.robot.driver_offers("sense")) return false;
  Polyline sensed = context.robot.require(protocol::request("sense")).points("obstacles");
  for (const Neighbour& other : context.traffic.neighbours()) {
    const double its_body = other.keep_off - context.robot.profile().radius;
    std::erase_if(sensed, [&](Point point) { return distance(other.held, point) < its_body; });
  }
  return context.surroundings.remember(sensed);
}

}  // namespace errand::navigation
