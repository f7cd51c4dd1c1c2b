#include "drivers/simulator/referee.h"

#include <algorithm>

namespace errand::simulator {
namespace {

// Metres by which the body may be over a border. The protocol lets a robot stray this far from its path.
constexpr double kAllowance = 0.1;
// A robot drives a lane if it passes its middle within so many metres, at an angle with at least this cosine.
constexpr double kOnLaneWithin = 0.15;
constexpr double kAlongLaneFrom = 0.9;
// Metres within which two doors are the same opening, as a pair of one-way links is.
constexpr double kSameOpening = 0.05;
// A door with no place is the rooms' shared border. It is taken to be this far away, so that one that is
// nearer is the one that was used.
constexpr double kBorderDistance = 0.5;

bool crosses(Point from, Point to, Point a, Point b) {
  return (cross(b - a, from - a) > 0) != (cross(b - a, to - a) > 0) &&
         cross(to - from, a - from) * cross(to - from, b - from) <= 0;
}

bool has_span(const Link& door) {
  return !door.shape.empty() && door.shape.parts.front().size() > 1;
}

bool lies_in(const Room& room, int64_t place) {
  return std::ranges::count(room.lineage, place) > 0;
}

// Whether a motion at this position is along the lane, in a direction that is allowed or not.
bool drives_lane(const Link& lane, Point position, Point motion, bool allowed) {
  const Polyline& ends = lane.shape.parts.front();
  const double along = dot(ends[1] - ends[0], motion);
  return (along > 0 ? lane.to_b : lane.to_a) == allowed &&
         std::abs(along) > kAlongLaneFrom * distance(ends[0], ends[1]) * norm(motion) &&
         distance(lane.shape, position) < kOnLaneWithin;
}

}  // namespace

void Referee::take_rules(Rules rules, Point position) {
  rules_ = std::move(rules);
  zone_boxes_.clear();
  for (const Shape& zone : rules_.keep_out) zone_boxes_.push_back(bounds(zone).grown(radius_));
  has_restricted_doors_ = !std::ranges::all_of(rules_.doors, &Link::to_a);
  caught_at_ = left_room_at_ = position_ = position;
  room_ = room_at(position);
  allowed_.clear();
  for (const auto& [area, intrusion] : intrusions_at(position)) allowed_[area] = intrusion.depth;
}

std::vector<std::string> Referee::arrive(Rules rules, Point position) {
  take_rules(std::move(rules), position);
  allowed_.clear();
  return move_to(position);
}

std::vector<std::string> Referee::move_to(Point position) {
  std::vector<std::string> faults;
  judge_areas(position, faults);
  judge_spans(position, faults);
  judge_change_of_room(position, faults);
  judge_lanes(position, faults);
  position_ = position;
  if (caught_at_ && distance(*caught_at_, position) > 2 * radius_ + 2 * kAllowance &&
      std::ranges::none_of(rules_.lanes, [&](const Link& lane) {
        return std::max(distance(lane.shape, position), distance(lane.shape, *caught_at_)) < kOnLaneWithin;
      })) {
    caught_at_.reset();
  }
  return faults;
}

bool Referee::may_board(int64_t lift_id) const {
  return std::ranges::count(rules_.shut_lifts, lift_id) == 0;
}

const Room* Referee::room_at(Point point) const {
  const auto found = std::ranges::find_if(rules_.rooms, [&](const Room& room) {
    return room.footprint.empty() || (room.box.contains(point) && contains(room.footprint, point));
  });
  return found == rules_.rooms.end() ? nullptr : &*found;
}

Referee::Depth Referee::depth_in(const Shape& shape, Point position) const {
  const double away = distance(shape, position);
  if (away == 0) return Depth::centre;
  if (away < radius_ - kAllowance) return Depth::body;
  return away < radius_ ? Depth::touching : Depth::outside;
}

Referee::Intrusions Referee::intrusions_at(Point position) const {
  Intrusions found;
  for (const Room& room : rules_.rooms) {
    const bool bounded = !room.footprint.empty();
    if (room.shut_by == 0 || (bounded && !room.box.grown(radius_).contains(position))) continue;
    const Depth depth = bounded ? depth_in(room.footprint, position) : Depth::centre;
    if (depth == Depth::outside) continue;
    // A smaller room that lies over this one has the say there.
    if (depth == Depth::centre && room_at(position)->shut_by != room.shut_by) continue;
    Intrusion& intrusion = found[room.shut_by];
    intrusion = {std::max(depth, intrusion.depth), room.shut_name + ", which is closed or barred"};
  }
  for (size_t zone = 0; zone < zone_boxes_.size(); ++zone) {
    if (!zone_boxes_[zone].contains(position)) continue;
    const Depth depth = depth_in(rules_.keep_out[zone], position);
    if (depth != Depth::outside) found[-static_cast<int64_t>(zone) - 1] = {depth, "a keep-out zone"};
  }
  return found;
}

void Referee::judge_areas(Point position, std::vector<std::string>& faults) {
  const Intrusions intrusions = intrusions_at(position);
  std::erase_if(allowed_, [&](const auto& entry) { return !intrusions.contains(entry.first); });
  for (const auto& [area, intrusion] : intrusions) {
    Depth& allowed = allowed_[area];
    if (intrusion.depth <= std::max(allowed, Depth::touching)) continue;
    faults.push_back("entered " + intrusion.into);
    allowed = Depth::centre;
  }
}

void Referee::judge_spans(Point position, std::vector<std::string>& faults) const {
  if (!has_restricted_doors_) return;
  for (const Link& door : rules_.doors) {
    if (!door.shut || !has_span(door) || (caught_at_ && distance(door.shape, *caught_at_) < radius_))
      continue;
    const Polyline& span = door.shape.parts.front();
    for (size_t i = 1; i < span.size(); ++i) {
      if (crosses(position_, position, span[i - 1], span[i]))
        faults.push_back("passed the door " + door.name + ", which is closed or barred");
    }
  }
}

void Referee::judge_change_of_room(Point position, std::vector<std::string>& faults) {
  if (!has_restricted_doors_) return;
  const Room* now = room_at(position);
  if (now == room_) left_room_at_ = position;
  // Between two outlines, as in the thickness of a wall, it is in no room.
  if (now == room_ || now == &rules_.rooms.back()) return;
  const bool still_within = room_->footprint.empty() || contains(room_->footprint, position);
  const Shape& border = still_within ? now->footprint : room_->footprint;
  if (!border.empty() && distance(Shape{border.parts, false}, position) < kAllowance) return;

  const Link* door = door_against(*room_, *now, left_room_at_);
  const bool was_in_doorway = caught_at_ && distance(*caught_at_, left_room_at_) < radius_;
  // judge_spans() has seen to a span that is shut.
  if (door != nullptr && !was_in_doorway && !(door->shut && has_span(*door))) {
    faults.push_back("passed the door " + door->name +
                     (door->shut ? ", which is closed or barred" : " the wrong way"));
  }
  room_ = now;
  left_room_at_ = position;
}

// The door that was used, if it may not be used so.
const Link* Referee::door_against(const Room& from, const Room& to, Point crossing) const {
  const Link* against = nullptr;
  double nearest_against = HUGE_VAL;
  double nearest_allowed = HUGE_VAL;
  for (const Link& door : rules_.doors) {
    const auto leads = [&](int64_t out_of, int64_t into) {
      return lies_in(from, out_of) && lies_in(to, into) && !(lies_in(from, into) && lies_in(to, out_of));
    };
    const bool forwards = leads(door.a, door.b);
    if (!forwards && !leads(door.b, door.a)) continue;
    double away = kBorderDistance;
    if (!door.shape.empty()) {
      away = distance(door.shape, crossing) - (has_span(door) ? 0 : door.width.value_or(0) / 2);
      if ((has_span(door) || door.width) && away > kBorderDistance) continue;
    }
    if (forwards ? door.to_b : door.to_a) {
      nearest_allowed = std::min(nearest_allowed, away);
    } else if (away < nearest_against) {
      nearest_against = away;
      against = &door;
    }
  }
  return nearest_against + kSameOpening < nearest_allowed ? against : nullptr;
}

void Referee::judge_lanes(Point position, std::vector<std::string>& faults) const {
  const Point motion = position - position_;
  for (const Link& lane : rules_.lanes) {
    if (lane.to_a && lane.to_b) continue;
    const Polyline& ends = lane.shape.parts.front();
    const Point middle = (ends[0] + ends[1]) * 0.5;
    const auto is_beyond = [&](Point point) { return dot(point - middle, ends[1] - ends[0]) > 0; };
    if (is_beyond(position_) == is_beyond(position) || !drives_lane(lane, position, motion, false)) continue;
    // One that stood on the lane itself, not at an end, has to get off it.
    if (caught_at_ && distance(lane.shape, *caught_at_) < kOnLaneWithin &&
        std::min(distance(ends[0], *caught_at_), distance(ends[1], *caught_at_)) > kOnLaneWithin) {
      continue;
    }
    if (std::ranges::none_of(rules_.lanes,
                             [&](const Link& other) { return drives_lane(other, position, motion, true); })) {
      faults.push_back("drove the lane " + lane.name + ", which is closed, barred or one-way against it");
    }
  }
}

}  // namespace errand::simulator
