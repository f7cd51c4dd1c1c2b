#include "robot_client/modes/search/search.h"

#include <fmt/format.h>

#include <algorithm>

#include "robot_client/api/building.h"
#include "robot_client/modes/tags/tag_reader.h"

namespace errand::client {
namespace {

// A robot that reports its progress seldom makes up for it with more tries.
constexpr double kShortStep = 0.15;
// Metres between the robot and furniture that it sweeps.
constexpr double kStandOff = 0.12;
// Closing in: listen on a ring round the tag, where hearing it or not says the most.
constexpr int kMostRingStops = 10;
constexpr double kRingStep = 1.4;  // Radians. No whole fraction of a turn, so a second round adds new stops.
constexpr double kGoodFix = 0.3;
constexpr int64_t kLongestPlan = 200;

// Ends a trip at the first sound of the tag.
struct HeardInPassing : std::exception {};

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

}  // namespace

bool can_search(const Robot& robot, const Locomotion& locomotion) {
  return locomotion.mode() != "sketch" && robot.driver_offers("read_tags");
}

Search::Search(Robot& robot, Locomotion& locomotion) : robot_(robot), locomotion_(locomotion) {
  const api::Object object = robot.task_object();
  name_ = object.name;
  if (!object.tag) throw TaskFailed(name_ + " has no tag to search for");
  tag_ = *object.tag;
  sighting_at_start_ = object.sighting_id;
  // An object that lies on a floor is looked for in the room there.
  const std::optional<api::Id> room = object.place_id && object.location
                                          ? api::room_at(robot.db(), *object.place_id, *object.location)
                                          : std::nullopt;
  its_place_ = room ? room : object.place_id;
}

void Search::run() {
  const Robot::Watch listening(robot_, [this] { listen_in_passing(); });
  Progress progress;
  // Most searches end within a short plan, which is quicker to make.
  for (const std::optional<int64_t> most_spots : {std::optional<int64_t>(), std::optional(kLongestPlan)}) {
    const std::vector<Spot> spots = plan(most_spots, progress.spots);
    if (most_spots && spots.empty()) break;
    robot_.note("searching",
                fmt::format("{} {}spots for {}", spots.size(), most_spots ? "more " : "", name_));
    if (!visit(spots, progress)) return robot_.note("found", "reported by another reader");
    if (heard_on_floor_) return close_in(progress.spots);
  }

  write_back_bystanders();
  // Of an object in a room that the robot could not get to, it knows nothing new.
  if (progress.swept_its_place) api::record_missing(robot_.caller());
  std::string reason =
      fmt::format("{} was not found; tried {}", name_,
                  progress.tried.empty() ? "no place" : fmt::format("{}", fmt::join(progress.tried, ", ")));
  if (!progress.unreached.empty())
    reason += fmt::format("; could not reach {} ({})", fmt::join(progress.unreached, ", "), last_hindrance_);
  throw TaskFailed(reason);
}

bool Search::visit(const std::vector<Spot>& spots, Progress& progress) {
  progress.spots.insert(progress.spots.end(), spots.begin(), spots.end());
  listen(search::Sweep::kTries);
  for (const Spot& spot : spots) {
    if (heard_on_floor_) break;
    const bool swept = sweep(spot);
    if (heard_on_floor_) break;
    write_back_bystanders();
    if (reported_by_others()) return false;
    add_once(swept ? progress.tried : progress.unreached,
             spot.is_furniture ? spot.place : "the floor of " + spot.place);
    progress.swept_its_place |= swept && spot.place_id == its_place_;
    if (swept) api::record_vain_look(robot_.caller(), spot);
  }
  return true;
}

std::vector<Search::Spot> Search::plan(std::optional<int64_t> most_spots, const std::vector<Spot>& known) {
  robot_.session().beat();  // The plan starts from the pose that the database has.
  std::vector<Spot> spots = api::plan_search(robot_.caller(), tag_, most_spots);
  std::erase_if(spots, [&](const Spot& spot) {
    return std::ranges::any_of(known, [&](const Spot& old) {
      return old.place_id == spot.place_id && old.area_wkb == spot.area_wkb;
    });
  });
  return spots;
}

bool Search::sweep(const Spot& spot) {
  search::Sweep sweep(spot.area, read_range_);
  size_t counted = 0;
  bool came_near = false;
  for (bool first = true; !heard_on_floor_; first = false) {
    // What the reader covered on the way here, or at earlier spots, needs no second visit.
    for (; counted < listenings_.size(); ++counted) {
      if (listenings_[counted].floor_id != spot.floor_id) continue;
      sweep.listened_at(listenings_[counted].at);
      came_near |= distance(spot.area, listenings_[counted].at) < read_range_;
    }
    const std::optional<Point> target = sweep.take_next(first ? spot.likeliest : here().pose.position());
    if (!target || reported_by_others()) break;
    if (approach(spot, *target)) {
      listen(search::Sweep::kTries);
    } else if (!came_near && spot.is_furniture) {
      break;
    }
  }
  return came_near;
}

// Left to itself the robot stops as soon as its arm reaches the furniture, which is too far to hear
// all of it.
bool Search::approach(const Spot& spot, Point target) {
  if (spot.is_furniture && spot.area.filled) {
    const Point edge = nearest_point({spot.area.parts, false}, target);
    const Point outward = distance(edge, target) > 1e-6 ? edge - target : edge - inner_point(spot.area);
    const Point beside =
        edge + outward * ((robot_.profile().radius + kStandOff) / std::max(norm(outward), 1e-9));
    if (in_one_room(spot.floor_id, beside, target) && try_going(spot.floor_id, beside)) return true;
  }
  if (try_going(spot.place_id, target)) return true;
  // The robot does not fit against a wall, but hears it from a little way off.
  const Point back = here().pose.position() - target;
  return !spot.is_furniture && norm(back) > read_range_ / 2 &&
         try_going(spot.place_id, target + back * (read_range_ / 2 / norm(back)));
}

bool Search::try_going(int64_t place_id, Point location) {
  try {
    locomotion_.go_to(place_id, location);
  } catch (const HeardInPassing&) {
    robot_.halt();
  } catch (const RobotLost&) {
    throw;
  } catch (const TaskFailed& no_way) {
    last_hindrance_ = no_way.what();
    return false;
  }
  return true;
}

bool Search::in_one_room(int64_t floor_id, Point a, Point b) {
  return api::room_at(robot_.db(), floor_id, a) == api::room_at(robot_.db(), floor_id, b);
}

void Search::close_in(const std::vector<Spot>& spots) {
  closing_in_ = true;
  const int64_t floor_id = heard_on_floor_.value_or(0);
  search::Fix fix = locate(tag_, floor_id, spots);
  double direction = bearing(fix.at, here().pose.position());
  for (int stop = 0; stop < kMostRingStops && fix.error > kGoodFix; ++stop) {
    direction += kRingStep;
    const Point on_ring = fix.at + Point{std::cos(direction), std::sin(direction)} * read_range_;
    if (!in_one_room(floor_id, on_ring, here().pose.position()) || !try_going(floor_id, on_ring)) continue;
    listen(search::Sweep::kTries);
    fix = locate(tag_, floor_id, spots);
  }
  write_back_bystanders();
  write_back(tag_, floor_id, fix);

  // Standing as near as it can makes up for the error of the fix when it picks.
  const api::Object found = robot_.task_object();
  robot_.note("found", fmt::format("{}, to within {:.1f} m", found.place, fix.error));
  if (robot_.task().kind == "fetch" && !found.is_on_furniture) try_going(floor_id, fix.at);
}

void Search::listen_in_passing() {
  const bool crept =
      !listenings_.empty() && distance(listenings_.back().at, here().pose.position()) < kShortStep;
  listen(crept ? 1 : search::Sweep::kTries);
  if (heard_on_floor_ && !closing_in_) throw HeardInPassing();
}

void Search::listen(int tries) {
  for (int attempt = 0; attempt < tries; ++attempt) {
    std::vector<std::string> heard = read_tags(robot_);
    for (const std::string& tag : heard) {
      if (tag == tag_) {
        heard_on_floor_ = here().floor_id;
      } else {
        unreported_[tag] = here().floor_id;
      }
    }
    listenings_.push_back({here().floor_id, here().pose.position(), std::move(heard)});
  }
}

search::Fix Search::locate(const std::string& tag, int64_t floor_id, const std::vector<Spot>& spots) const {
  std::vector<search::Reading> readings;
  for (const Listening& listening : listenings_) {
    if (listening.floor_id == floor_id)
      readings.push_back({listening.at, std::ranges::count(listening.heard, tag) > 0});
  }
  std::vector<search::Hunch> hunches;
  for (const Spot& spot : spots) {
    if (spot.floor_id == floor_id) hunches.push_back({spot.area, spot.chance});
  }
  return search::locate_tag(readings, read_range_, hunches);
}

void Search::write_back(const std::string& tag, int64_t floor_id, const search::Fix& fix) {
  api::record_reading(robot_.caller(), tag, floor_id, fix.at, fix.error);
}

void Search::write_back_bystanders() {
  std::vector<std::string> heard;
  for (const auto& [tag, floor_id] : unreported_) heard.push_back(tag);
  for (const std::string& tag : api::object_tags_among(robot_.db(), heard)) {
    robot_.session().keep_alive();
    write_back(tag, unreported_[tag], locate(tag, unreported_[tag]));
  }
  unreported_.clear();
}

bool Search::reported_by_others() {
  const api::Object object = robot_.task_object();
  return !object.missing && object.sighting_id != sighting_at_start_;
}

const api::Whereabouts& Search::here() const {
  const std::optional<api::Whereabouts>& whereabouts = robot_.whereabouts();
  if (!whereabouts) throw TaskFailed("a robot that does not know where it is cannot search");
  return *whereabouts;
}

}  // namespace errand::client
