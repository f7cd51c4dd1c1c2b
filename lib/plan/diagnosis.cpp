#include "lib/plan/diagnosis.h"

#include <fmt/core.h>

#include "lib/base/cancel.h"
#include "lib/plan/doorway.h"

namespace errand::plan {
namespace {

using world::Link;
using world::Place;

std::string described(const Place& place) {
  return fmt::format("{} \"{}\"", world::name_of(place.kind), place.name);
}

// Calls `visit(step, point)` about once a cell along the moves.
template <typename Visit>
void for_each_point(Site& site, const Traveller& traveller, const Journey& journey, Visit visit) {
  for (const Step& step : journey.steps) {
    if (step.action != Action::move || !site.has_map(step.floor)) continue;
    const double spacing = site.map(step.floor, traveller).planner().frame().resolution / 2;
    for (size_t i = 1; i < step.points.size(); ++i) {
      const Point along = step.points[i] - step.points[i - 1];
      const int samples = static_cast<int>(norm(along) / spacing) + 1;
      for (int k = 0; k <= samples; ++k) {
        poll_cancel();
        visit(step, step.points[i - 1] + along * (static_cast<double>(k) / samples));
      }
    }
  }
}

class Diagnosis {
 public:
  Diagnosis(Site& site, const Traveller& traveller, Position start, const Destination& destination)
      : site_(site), traveller_(traveller), relaxed_(traveller), start_(start), destination_(destination) {}

  std::string run() {
    Journey journey = retry();
    note_closed_ends();
    if (!causes_.empty()) return all_causes();
    if (journey.nowhere_to_stand && journey.unmapped_floor) return missing_map(*journey.unmapped_floor);
    if (std::string stuck = stuck_at_start(); !stuck.empty()) return stuck;

    for (int lifted = 0; lifted < 4 && !journey.found; ++lifted) {
      relaxed_.ignores_closures = true;
      relaxed_.ignores_one_way = lifted >= 1;
      if (lifted >= 2) relaxed_.radius = 0;
      if (lifted >= 3) relaxed_.height = 0;
      journey = retry();
    }
    if (!journey.found) return no_way_at_all(journey);

    note_links(journey);
    note_closures_on_the_way(journey);
    if (relaxed_.height < traveller_.height) {
      note_low_spot(journey);
    } else if (relaxed_.radius < traveller_.radius) {
      note_narrow_spot(journey);
    }
    return causes_.empty()
               ? fmt::format("what is closed leaves too little room on the way to {}", goal_name())
               : all_causes();
  }

 private:
  Journey retry() { return find_journey(site_, relaxed_, start_, destination_); }
  const world::FloorLayout& layout(Id floor) { return *site_.graph(floor).layout(); }
  std::string goal_name() const {
    const std::optional<Point> spot = destination_.location;
    return (spot ? fmt::format("({:.2f}, {:.2f}) in ", spot->x, spot->y) : "") +
           described(*destination_.place);
  }
  std::string missing_map(Id floor) { return fmt::format("{} has no map", described(layout(floor).floor())); }

  void note(std::string cause) {
    if (std::ranges::find(causes_, cause) == causes_.end()) causes_.push_back(std::move(cause));
  }

  std::string all_causes() const {
    std::string text;
    for (const std::string& cause : causes_) text += (text.empty() ? "" : "; ") + cause;
    return text;
  }

  void note_shut(const std::string& what, bool closed, const std::map<Id, std::string>& unserved, Id id) {
    const auto device = unserved.find(id);
    note(fmt::format("{} {}", what,
                     closed                     ? "is closed"
                     : device != unserved.end() ? device->second
                                                : "is barred to this robot"));
  }

  // Names the outermost place that is shut, since all in it are shut with it.
  void note_if_shut(Id place) {
    const Junction* shut = nullptr;
    for (const Id above : site_.junction(place).lineage) {
      if (!site_.junction(above).admits(traveller_)) shut = &site_.junction(above);
    }
    if (shut == nullptr) return;
    note_shut(described(shut->place), shut->place.closed, traveller_.bars.unserved_places, shut->place.id);
  }

  void note_closed_ends() {
    const world::FloorLayout& there = layout(destination_.floor);
    note_if_shut(start_.floor);
    note_if_shut(destination_.place->id);
    const Place* room =
        destination_.location ? there.room_at(*destination_.location) : there.room_of(*destination_.place);
    if (room != nullptr) note_if_shut(room->id);
  }

  std::string stuck_at_start() {
    if (!site_.has_map(start_.floor)) return "";
    Traveller unbarred = traveller_;
    unbarred.ignores_closures = true;
    FloorMap& map = site_.map(start_.floor, unbarred);
    if (map.cell_for_pose(start_.point)) return "";
    std::string where = !map.ground().frame.cell_at(start_.point) ? "off the map"
                        : map.ground().is_open(start_.point)      ? "in a gap that is too narrow for it"
                                                                  : "inside a wall or in unknown space";
    for (const Place& place : layout(start_.floor).places()) {
      if (place.kind == world::Kind::furniture && contains(place.footprint, start_.point)) {
        where = "inside " + described(place);
        break;
      }
    }
    return fmt::format("the robot's position ({:.2f}, {:.2f}) is {}", start_.point.x, start_.point.y, where);
  }

  std::string no_way_at_all(const Journey& journey) {
    if (journey.nowhere_to_stand)
      return fmt::format("there is nowhere to stand within reach of {}", goal_name());
    if (const Link* link = journey.blocked_link) {
      return fmt::format(
          "the map shows no opening for {}{}", link_name(*link),
          link->location ? fmt::format(" at ({:.2f}, {:.2f})", link->location->x, link->location->y) : "");
    }
    if (journey.blocked_in == destination_.place)
      return fmt::format("walls or furniture block the way {} {}", destination_.location ? "to" : "into",
                         goal_name());
    if (journey.blocked_in != nullptr) {
      return fmt::format("walls or furniture block the way through {} to {}", described(*journey.blocked_in),
                         goal_name());
    }
    if (journey.unmapped_floor) return missing_map(*journey.unmapped_floor);
    const Place* room = layout(start_.floor).room_at(start_.point);
    const Place* goal_room = layout(destination_.floor).room_of(*destination_.place);
    if (room == goal_room && start_.floor == destination_.floor)
      return fmt::format("no lane leads from ({:.2f}, {:.2f}) to {}", start_.point.x, start_.point.y,
                         goal_name());
    std::string from = described(room != nullptr ? *room : layout(start_.floor).floor());
    std::string to = described(goal_room != nullptr ? *goal_room : *destination_.place);
    if (from == to) {
      from += " on " + described(layout(start_.floor).floor());
      to += " on " + described(layout(destination_.floor).floor());
    }
    return fmt::format("no door, lane or lift leads from {} to {}", from, to);
  }

  std::string link_name(const Link& link) {
    const Place& a = site_.junction(link.a).place;
    const Place& b = site_.junction(link.b).place;
    const bool lane = a.kind == world::Kind::waypoint && b.kind == world::Kind::waypoint && link.span.empty();
    return fmt::format("the {}{} between \"{}\" and \"{}\" (link {})", lane ? "lane" : "door",
                       link.name.empty() ? "" : fmt::format(" \"{}\"", link.name), a.name, b.name, link.id);
  }

  void note_shut(const Link& link) {
    note_shut(link_name(link), link.closed, traveller_.bars.unserved_links, link.id);
  }

  void note_too_narrow(const std::string& what, double width) {
    note(fmt::format("{} is too narrow: {:.2f} m for a robot {:.2f} m wide{}", what, width,
                     2 * traveller_.radius,
                     width > 2 * traveller_.radius - 0.005 ? ", which needs up to a cell to spare" : ""));
  }

  void note_links(const Journey& journey) {
    for (const auto& [link, from] : journey.links) {
      if (traveller_.is_shut_out(*link)) note_shut(*link);
      if (link->one_way && from != link->a) note(fmt::format("{} is one-way", link_name(*link)));
      if (!traveller_.fits(*link)) {
        note_too_narrow(link_name(*link), *link->width);
        found_narrow_link_ = true;
      }
      note_if_shut(link->other(from));
    }
  }

  // What the moves meet without passing through its link.
  void note_closures_on_the_way(const Journey& journey) {
    const Traveller strict = setting_out(traveller_, layout(start_.floor), start_.point);
    for (const Step& step : journey.steps) {
      if (step.action != Action::move) continue;
      const world::FloorLayout& floor = layout(step.floor);
      const auto link_with = [&](Id id) -> const Link& {
        return *std::ranges::find(floor.links(), id, &Link::id);
      };
      const Restrictions& restrictions = site_.restrictions(step.floor, strict);
      for (size_t i = 1; i < step.points.size(); ++i) {
        const Place* room = floor.room_at(step.points[i]);
        if (room != nullptr && !strict.is_leaving(room->id)) note_if_shut(room->id);
        for (const Restrictions::Barrier& barrier : restrictions.barriers()) {
          if (distance(barrier.shape, step.points[i - 1], step.points[i]) > 0) continue;
          if (barrier.kind == Restrictions::Barrier::place) note_if_shut(barrier.id);
          if (barrier.kind == Restrictions::Barrier::door) note_shut(link_with(barrier.id));
          if (barrier.kind == Restrictions::Barrier::keep_out)
            note(fmt::format("a keep-out zone in {} is in the way", described(*step.place)));
        }
      }
      if (const OneWayDoor* door = restrictions.passed_wrongly(step.points))
        note(fmt::format("{} is one-way", link_name(link_with(door->link))));
    }
  }

  struct Pinch {
    const Step* step = nullptr;
    Point point;
    double clearance = HUGE_VAL;
  };

  // The tightest point of the first stretch that parts two areas where the robot fits, or else of all.
  Pinch pinch_on(const Journey& journey) {
    Traveller wide = relaxed_;
    wide.radius = traveller_.radius;
    Pinch of_all;
    Pinch of_stretch;
    std::optional<Pinch> parting;
    std::optional<std::pair<Id, uint32_t>> last_area;
    for_each_point(site_, relaxed_, journey, [&](const Step& step, Point point) {
      if (parting) return;
      grid::PathPlanner& planner = site_.map(step.floor, wide).planner();
      const std::optional<grid::Cell> cell = planner.frame().cell_at(point);
      if (cell && planner.field().passable().open(*cell)) {
        const std::pair area{step.floor, planner.component_of(*cell)};
        if (last_area && last_area->first == step.floor && last_area != area && of_stretch.step != nullptr)
          parting = of_stretch;
        last_area = area;
        of_stretch = {};
      }
      if (distance(point, start_.point) < traveller_.radius) return;
      const Pinch here{&step, point, planner.clearance({&point, 1})};
      if (here.clearance < of_stretch.clearance) of_stretch = here;
      if (here.clearance < of_all.clearance) of_all = here;
    });
    return parting.value_or(of_all);
  }

  void note_narrow_spot(const Journey& journey) {
    constexpr double kAtDoor = 1;
    const auto [narrowest_step, narrowest, least] = pinch_on(journey);
    if (narrowest_step == nullptr || found_narrow_link_) return;

    FloorMap& map = site_.map(narrowest_step->floor, relaxed_);
    // The path may pass a cell off the middle. A longer line than that allows has missed some furniture.
    const double at_most = std::max(2 * traveller_.radius, 2 * least + 3 * map.ground().frame.resolution);
    const std::optional<Polyline> chord = chord_between_walls(narrowest, map.ground(), at_most);
    const double width = chord ? length(*chord) : 2 * least;
    for (const Step& step : journey.steps) {
      if (step.link != nullptr && step.floor == narrowest_step->floor &&
          distance(step.points.back(), narrowest) <= kAtDoor) {
        return note_too_narrow(link_name(*step.link), width);
      }
    }
    note_too_narrow(fmt::format("the gap at ({:.2f}, {:.2f}) in {}", narrowest.x, narrowest.y,
                                described(*narrowest_step->place)),
                    width);
  }

  void note_low_spot(const Journey& journey) {
    Traveller tall = relaxed_;
    tall.height = traveller_.height;
    bool noted = false;
    for_each_point(site_, relaxed_, journey, [&](const Step& step, Point point) {
      const grid::PathPlanner& planner = site_.map(step.floor, tall).planner();
      const std::optional<grid::Cell> cell = planner.frame().cell_at(point);
      if (noted || !cell || planner.open().open(*cell)) return;
      noted = true;
      std::string what =
          fmt::format("something at ({:.2f}, {:.2f}) in {}", point.x, point.y, described(*step.place));
      for (const Place& place : layout(step.floor).places()) {
        if (place.kind == world::Kind::furniture &&
            distance(place.footprint, point) <= 1.5 * planner.frame().resolution)
          what = described(place);
      }
      note(fmt::format("{} is too low for a robot {:.2f} m tall", what, traveller_.height));
    });
  }

  Site& site_;
  const Traveller& traveller_;
  Traveller relaxed_;
  Position start_;
  const Destination& destination_;
  std::vector<std::string> causes_;
  bool found_narrow_link_ = false;
};

}  // namespace

std::string explain(Site& site, const Traveller& traveller, Position start, const Destination& destination) {
  return Diagnosis(site, traveller, start, destination).run();
}

}  // namespace errand::plan
