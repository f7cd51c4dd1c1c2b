#include "functions/plan/trip.h"

#include <fmt/core.h>

#include "functions/tags/tag_journey.h"
#include "functions/tags/tag_surface.h"
#include "functions/world/places.h"
#include "lib/plan/diagnosis.h"

namespace errand::functions {
namespace {

const char* action_name(plan::Action action) {
  constexpr std::array kNames{"move", "ride", "pick", "drop"};
  return kNames[static_cast<size_t>(action)];
}

}  // namespace

Trip::Trip(world::Robot robot, bool by_tags, Devices devices)
    : robot_(std::move(robot)),
      traveller_(plan::traveller_for(robot_, bars_of(robot_, devices))),
      by_tags_(by_tags || has_only_tags(robot_, site_)) {}

bool Trip::refuse(std::string reason) {
  if (reason_.empty()) reason_ = std::move(reason);
  return false;
}

bool Trip::knows_position() {
  if (robot_.floor && !robot_.location && !site_.has_map(*robot_.floor)) {
    return refuse(fmt::format("floor \"{}\" has no map", site_.junction(*robot_.floor).place.name));
  }
  return (robot_.floor && robot_.location) ||
         refuse(fmt::format("the position of robot \"{}\" is not known", robot_.name));
}

plan::Journey Trip::journey_to(plan::Position from, const plan::Destination& destination) {
  if (!by_tags_) return plan::find_journey(site_, traveller_, from, destination);
  world::Robot there = robot_;
  there.location = from.point;
  TagJourney way = journey_by_tags(there, *destination.place, destination.location);
  if (!way.journey.found) refuse(std::move(way.why_not));
  return std::move(way.journey);
}

std::optional<plan::Destination> Trip::destination_at(world::Id place, std::optional<Point> local_location) {
  // Most places are on the robot's own floor, whose layout is at hand.
  std::optional<world::Id> floor = robot_.floor;
  if (site_.graph(*floor).layout()->find(place) == nullptr) {
    if (lineage_of(place).empty()) {
      refuse(kDeleted);
      return std::nullopt;
    }
    floor = site_.junction(place).floor;
  }
  if (!floor) {
    const world::Place& elsewhere = site_.junction(place).place;
    refuse(fmt::format("{} \"{}\" is not on a floor", world::name_of(elsewhere.kind), elsewhere.name));
    return std::nullopt;
  }
  const world::Place* found = site_.graph(*floor).layout()->find(place);
  return plan::Destination{
      *floor, found, local_location ? std::optional(found->frame.to_parent(*local_location)) : std::nullopt};
}

std::optional<plan::Candidate> Trip::candidate_for(const StoredObject& object) {
  if (object.robot == robot_.id) return plan::Candidate{object.id, std::nullopt};
  if (object.robot) {
    refuse(fmt::format("object \"{}\" is on board robot \"{}\"", object.name,
                       robot_with_id(*object.robot).name));
  } else if (object.missing) {
    refuse(fmt::format("object \"{}\" is missing from \"{}\"", object.name,
                       site_.junction(*object.place).place.name));
  } else if (const std::optional<plan::Destination> where = destination_at(*object.place, object.location)) {
    return plan::Candidate{object.id, where};
  }
  return std::nullopt;
}

bool Trip::fetch(const std::vector<StoredObject>& objects, std::optional<world::Id> deliver_to) {
  if (!knows_position()) return false;
  const std::optional<plan::Destination> destination =
      deliver_to ? destination_at(*deliver_to, std::nullopt) : std::nullopt;
  if (deliver_to && !destination) return false;
  std::vector<plan::Candidate> candidates;
  for (const StoredObject& object : objects) {
    if (const std::optional<plan::Candidate> candidate = candidate_for(object))
      candidates.push_back(*candidate);
  }
  if (candidates.empty()) return refuse("the object no longer exists");

  reason_.clear();
  if (candidates.front().where) itinerary_.push_back(*candidates.front().where);
  if (destination) itinerary_.push_back(*destination);
  std::optional<plan::Fetch> fetch =
      plan::plan_fetch(site_, traveller_, {*robot_.floor, *robot_.location}, candidates, destination,
                       std::bind_front(&Trip::journey_to, this));
  if (!fetch) return false;
  steps_ = std::move(fetch->steps);
  fetched_ = *std::ranges::find(objects, fetch->object, &StoredObject::id);
  return true;
}

bool Trip::go_to(world::Id place, std::optional<Point> location, bool exact) {
  std::optional<plan::Destination> destination =
      knows_position() ? destination_at(place, std::nullopt) : std::nullopt;
  if (!destination) return false;
  destination->location = location;
  destination->exact = exact && location && destination->place->kind != world::Kind::furniture;
  itinerary_ = {*destination};
  plan::Journey journey = journey_to({*robot_.floor, *robot_.location}, *destination);
  steps_ = std::move(journey.steps);
  cost_ = journey.cost;
  end_ = journey.end;
  return journey.found;
}

std::string Trip::why_not() {
  if (!reason_.empty()) return reason_;
  plan::Position at{*robot_.floor, *robot_.location};
  for (const plan::Destination& destination : itinerary_) {
    const plan::Journey journey = plan::find_journey(site_, traveller_, at, destination);
    if (!journey.found) return plan::explain(site_, traveller_, at, destination);
    at = journey.end;
  }
  return "there is no way";
}

void Trip::return_steps(pg::Call& call) {
  int seq = 0;
  double total = 0;
  for (const plan::Step& step : steps_) {
    total += step.cost;
    call.add_row({++seq, action_name(step.action), site_.graph(step.floor).layout()->floor().name,
                  step.place->name,
                  step.action == plan::Action::move ? line_wkb(step.points) : point_wkb(step.points.front()),
                  total, step.target ? std::optional(point_wkb(*step.target)) : std::nullopt,
                  step.link != nullptr ? std::optional(step.link->id) : std::nullopt,
                  fetched_ ? fetched_->tag : std::nullopt, step.place->id, step.floor,
                  fetched_ ? std::optional(fetched_->id) : std::nullopt});
  }
}

}  // namespace errand::functions
