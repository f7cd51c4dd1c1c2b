#include "robot_client/navigation/doors.h"

#include <algorithm>

#include "lib/base/lines.h"
#include "robot_client/api/traffic.h"

namespace errand::navigation {
namespace {

// A shut door this near to the body would stop the robot. One that it only drives past stays further off.
constexpr double kDoorMargin = 0.1;
// Metres more that it keeps while it waits, so that a door can swing.
constexpr double kWaitBefore = 0.4;

bool leads_away_from(const api::Door& door, const Polyline& way) {
  constexpr double kRounding = 1e-6;
  const double start = distance(door.span, way[0]);
  for (size_t i = 0; i + 1 < way.size(); ++i) {
    if (distance(door.span, way[i], way[i + 1]) < start - kRounding) return false;
  }
  return start > 0;
}

}  // namespace

std::optional<size_t> Doors::first_step_through(const api::Door& door, const Polyline& way) const {
  const double touching = robot_.profile().radius + kDoorMargin;
  if (!meet(bounds(door.span).grown(touching), bounds({{way}}))) return std::nullopt;
  for (size_t i = 0; i + 1 < way.size(); ++i) {
    if (distance(door.span, way[i], way[i + 1]) < touching) return i;
  }
  return std::nullopt;
}

protocol::Message Doors::request(const char* op, const api::Door& door) const {
  return protocol::request(op)
      .set("door", door.name)
      .set("door_id", door.id)
      .set("floor", robot_.whereabouts().value().floor)
      .set("location", inner_point(door.span));
}

void Doors::release_all_but_those_on(const Polyline& way) {
  for (size_t i = asked_.size(); i-- > 0;) {
    if (first_step_through(asked_[i].door, way)) continue;
    const api::Door door = std::move(asked_[i].door);
    asked_.erase(asked_.begin() + static_cast<ptrdiff_t>(i));
    if (door.device) {
      api::use_device(robot_.caller(), *door.device, std::nullopt);
    } else if (robot_.driver_offers("release_door")) {
      robot_.call(request("release_door", door));
    }
  }
}

void Doors::ask_controller(Asked& asked, api::Id floor_id, const Polyline& way) {
  const bool is_open = api::use_device(robot_.caller(), asked.door.device.value(), floor_id);
  // No door closes on a robot, which does best to drive on.
  const bool is_in_doorway =
      asked.is_open && distance(asked.door.span, robot_.position()) < robot_.profile().radius;
  const bool may_drive = is_open || is_in_doorway || leads_away_from(asked.door, way);
  // The door has closed again, and what the driver has been released cannot be taken back without a stop.
  if (std::exchange(asked.is_open, may_drive) && !may_drive) robot_.session().outdate_plans();
}

size_t Doors::open_until(const api::Floor& floor, const Polyline& way) {
  release_all_but_those_on(way.size() > 1 ? way : Polyline{way[0], way[0]});
  awaited_.reset();
  size_t until = way.size() - 1;
  for (const api::Door& door : floor.doors) {
    if (!door.device && !robot_.driver_offers("open_door")) continue;
    std::optional<size_t> step = first_step_through(door, way);
    if (!step) continue;
    auto asked = std::ranges::find(asked_, door.id, [](const Asked& each) { return each.door.id; });
    if (door.device && asked == asked_.end()) asked = asked_.insert(asked, {door});
    if (door.device) ask_controller(*asked, floor.id, way);
    if (asked != asked_.end() && asked->is_open) continue;
    while (*step > 0 && distance(door.span, way[*step]) < robot_.profile().radius + kDoorMargin + kWaitBefore)
      --*step;
    if (*step < until) awaited_ = door;
    until = std::min(until, *step);
  }
  return until;
}

bool Doors::have_driver_open_it() {
  if (awaited_.value().device) return false;
  robot_.require(request("open_door", *awaited_));
  asked_.push_back({*awaited_, true});
  return true;
}

}  // namespace errand::navigation
