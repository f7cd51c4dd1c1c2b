#include "lib/search/spots.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::search {
namespace {

constexpr double kHour = 3600;
constexpr double kDay = 24 * kHour;

// The last sighting is believed a little more than all habits together.
constexpr double kLastSeenShare = 0.55;
constexpr double kHabitHalfLife = 30 * kDay;
// Of the belief in one haunt: fallen to the floor beside it, and put down elsewhere in its room.
constexpr double kFallenShare = 0.17;
constexpr double kElsewhereShare = 0.13;
// Beside all that: taken to a room where it has never been seen.
constexpr double kStrayShare = 0.05;
// Something that has been moved is half as likely to lie this many metres away as next to its haunt.
constexpr double kStrayDistance = 10;
constexpr double kFallDistance = 0.5;  // Metres, on average.
constexpr double kFurthestFall = 1.5;
// A sweep can overlook a tag, and in time someone may bring the object back.
constexpr double kDetection = 0.95;
constexpr double kVainLookHalfLife = kDay;

constexpr double kPatchSide = 1;
// A hall that would need more gets larger patches.
constexpr double kMostPatchesASide = 60;
constexpr size_t kMostSpots = 50'000;
// Patches that are less likely than this, or no likelier than the rest of their room, are swept together
// in blocks. Listing them one by one would crowd other rooms out of a plan.
constexpr double kWorthAVisit = 0.005;
constexpr double kMostPatchesABlockSide = 8;
constexpr double kLaneWidth = 2;
constexpr size_t kOtherCentres = 8;

double faded(double age, double half_life) {
  return std::exp2(-std::max(age, 0.0) / half_life);
}

double nearness(Point a, Point b) {
  return 1 / (1 + std::pow(distance(a, b) / kStrayDistance, 2));
}

double sweep_length_of(const Shape& furniture) {
  double outline = 0;
  for (const Polyline& part : furniture.parts) outline += length(part);
  return std::max(outline / 2, kPatchSide);
}

// One spot for the patches, to be swept from the likeliest.
Spot merged(std::vector<Spot> patches) {
  Box box;
  double floor_area = 0;
  for (const Spot& patch : patches) {
    for (const Point corner : patch.area.parts.front()) box.include(corner);
    floor_area += area(patch.area);
  }
  const Point middle = (box.low + box.high) * 0.5;
  std::ranges::stable_sort(patches, {}, [&](const Spot& patch) {
    return std::pair(-patch.total_chance(), distance(patch.centre, middle));
  });
  Spot block = patches.front();
  block.area = rectangle(box);
  block.sweep_length = std::max(floor_area / kLaneWidth, kPatchSide);
  const size_t stride = patches.size() / kOtherCentres + 1;
  for (size_t i = 1; i < patches.size(); ++i) {
    std::ranges::transform(block.chance, patches[i].chance, block.chance.begin(), std::plus<>());
    if (i % stride == 0) block.other_centres.push_back(patches[i].centre);
  }
  return block;
}

// A point of the patch that lies in the room, as central as can be found.
std::optional<Point> point_in_room(const Site& room, Point centre, Point half) {
  for (const Point side : {Point{0, 0}, Point{-1, -1}, Point{1, -1}, Point{-1, 1}, Point{1, 1}}) {
    const Point p = centre + Point{side.x * half.x, side.y * half.y} * 0.7;
    if (contains(room.shape, p) && room.owns(p)) return p;
  }
  return std::nullopt;
}

// Every spot of the sites, and the arithmetic of one object's chances over them.
class SpotTable {
 public:
  explicit SpotTable(const std::vector<Site>& sites) {
    for (const Site& site : sites) {
      if (site.shape.empty()) continue;
      sites_[site.place] = &site;
      if (site.is_room() || site.stands_alone)
        rooms_.try_emplace(site.room, Room{site.floor, inner_point(site.shape)});
      if (site.is_room()) {
        add_patches(site);
      } else {
        if (site.stands_alone) furniture_in_[site.room].push_back(spots_.size());
        add(site, site.shape, inner_point(site.shape), sweep_length_of(site.shape));
      }
    }
  }

  void add_object(const Clues& clues) {
    for (Spot& spot : spots_) {
      spot.chance.push_back(0);
      spot.seen_at.emplace_back();
    }
    if (clues.last_seen) believe(*clues.last_seen, kLastSeenShare);
    believe_habits(clues.sightings, 1 - kLastSeenShare);
    believe_strays(clues);
    for (const Clue& look : clues.vain_looks) doubt(look);
    double total = 0;
    for (const Spot& spot : spots_) total += spot.chance.back();
    for (Spot& spot : spots_) spot.chance.back() /= total > 0 ? total : 1;
  }

  std::vector<Spot> ranked() && {
    std::vector<Spot> ranked;
    std::map<Block, std::vector<Spot>> blocks;
    for (size_t i = 0; i < spots_.size(); ++i) {
      poll_cancel();
      if (!(spots_[i].total_chance() > 0)) continue;
      const bool stands_out = pointed_to_.contains(i) && std::ranges::max(spots_[i].chance) >= kWorthAVisit;
      const auto block = block_of_.find(i);
      (stands_out || block == block_of_.end() ? ranked : blocks[block->second])
          .push_back(std::move(spots_[i]));
    }
    for (auto& [block, patches] : blocks) ranked.push_back(merged(std::move(patches)));
    std::ranges::stable_sort(ranked, std::greater<>(), &Spot::total_chance);
    return ranked;
  }

 private:
  using Block = std::tuple<int64_t, int, int>;  // Room, row and column.
  struct Room {
    int64_t floor = 0;
    Point middle;
  };

  void add(const Site& site, Shape area, Point centre, double sweep_length) {
    if (spots_.size() == kMostSpots) {
      throw Error(Fault::over_limit, "the rooms to search hold more than 50,000 spots",
                  "Search for fewer objects at once.");
    }
    spots_of_[site.place].push_back(spots_.size());
    spots_.push_back({site.place, site.floor, site.room, std::move(area), centre, sweep_length, {}, {}});
    spots_.back().is_a_guess = site.is_a_guess;
  }

  void add_patches(const Site& room) {
    const Box box = bounds(room.shape);
    const Point size = box.high - box.low;
    if (!room.shape.filled) return add(room, room.shape, inner_point(room.shape), kPatchSide);
    const double columns = std::clamp(std::ceil(size.x / kPatchSide), 1.0, kMostPatchesASide);
    const double rows = std::clamp(std::ceil(size.y / kPatchSide), 1.0, kMostPatchesASide);
    const Point half{size.x / columns / 2, size.y / rows / 2};
    const auto block_along = [](int patch, double patches) {
      return static_cast<int>(patch * std::ceil(patches / kMostPatchesABlockSide) / patches);
    };
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        poll_cancel();
        const Point middle = box.low + Point{(2 * column + 1) * half.x, (2 * row + 1) * half.y};
        const std::optional<Point> centre = point_in_room(room, middle, half);
        if (!centre) continue;
        block_of_[spots_.size()] = {room.place, block_along(row, rows), block_along(column, columns)};
        add(room, rectangle({middle - half, middle + half}), *centre,
            std::max(4 * half.x * half.y / kPatchSide, kPatchSide));
      }
    }
  }

  // Nothing for a clue that names only a room.
  std::optional<size_t> spot_of(const Clue& clue) {
    const std::vector<size_t>& spots = spots_of_[clue.place];
    if (spots.empty()) return std::nullopt;
    if (!sites_.at(clue.place)->is_room()) return spots.front();
    if (!clue.at) return std::nullopt;
    poll_cancel();
    return std::ranges::min(spots, {}, [&](size_t spot) { return distance(spots_[spot].area, *clue.at); });
  }

  // A reader that reports every second must not outweigh a place where the object turns up every day,
  // so sightings count by the hour, and within an hour by the square root of their number.
  void believe_habits(const std::vector<Clue>& sightings, double share) {
    struct Haunt {
      Clue newest;
      std::map<double, int> sightings_by_hour;
      double weight = 0;
    };
    std::map<std::pair<int64_t, std::optional<size_t>>, Haunt> haunts;
    for (const Clue& clue : sightings) {
      if (!sites_.contains(clue.place)) continue;
      Haunt& haunt = haunts.try_emplace({clue.place, spot_of(clue)}, Haunt{clue, {}, 0}).first->second;
      ++haunt.sightings_by_hour[std::floor((clue.age - sightings.front().age) / kHour)];
    }
    double total = 0;
    for (auto& [key, haunt] : haunts) {
      for (const auto& [hour, count] : haunt.sightings_by_hour) {
        haunt.weight += std::sqrt(count) * std::max(faded(hour * kHour, kHabitHalfLife), 1e-3);
      }
      total += haunt.weight;
    }
    for (const auto& [key, haunt] : haunts) believe(haunt.newest, share * haunt.weight / total);
  }

  void believe(const Clue& haunt, double share) {
    if (!sites_.contains(haunt.place)) return;
    const Site& site = *sites_.at(haunt.place);
    const std::vector<size_t>& floor = spots_of_[site.room];
    std::optional<Point> origin;
    if (const std::optional<size_t> index = spot_of(haunt)) {
      Spot& spot = spots_[*index];
      spot.chance.back() += share * (1 - kFallenShare - kElsewhereShare);
      if (!spot.seen_at.back()) spot.seen_at.back() = haunt.at;
      const auto falls_on = [&](size_t patch) {
        return std::exp(-distance(spot.area, spots_[patch].centre) / kFallDistance);
      };
      std::vector<size_t> around;
      std::ranges::copy_if(floor, std::back_inserter(around), [&](size_t patch) {
        poll_cancel();
        return distance(spot.area, spots_[patch].centre) < kFurthestFall;
      });
      spread(around, share * kFallenShare, falls_on);
      pointed_to_.insert(around.begin(), around.end());
      share *= kElsewhereShare;
      origin = spot.centre;
    }
    spread_over_room(site.room, share, origin);
  }

  // The other rooms of the floors on which it has been seen, the nearer the likelier.
  void believe_strays(const Clues& clues) {
    std::set<int64_t> its_rooms;
    std::map<int64_t, Point> newest_on_floor;
    const auto note = [&](const Clue& clue) {
      const auto site = sites_.find(clue.place);
      if (site == sites_.end() || !its_rooms.insert(site->second->room).second) return;
      newest_on_floor.try_emplace(site->second->floor, clue.at.value_or(inner_point(site->second->shape)));
    };
    if (clues.last_seen) note(*clues.last_seen);
    std::ranges::for_each(clues.sightings, note);

    std::map<int64_t, double> weights;
    double total = 0;
    for (const auto& [id, room] : rooms_) {
      const auto origin = newest_on_floor.find(room.floor);
      if (origin == newest_on_floor.end() || its_rooms.contains(id)) continue;
      total += weights[id] = nearness(origin->second, room.middle);
    }
    for (const auto& [id, weight] : weights) spread_over_room(id, kStrayShare * weight / total, std::nullopt);
  }

  void spread_over_room(int64_t room, double share, std::optional<Point> origin) {
    const auto weight = [&](size_t spot) { return origin ? nearness(*origin, spots_[spot].centre) : 1.0; };
    const std::vector<size_t>& furniture = furniture_in_[room];
    spread(furniture, share / 2, weight);
    spread(spots_of_[room], furniture.empty() ? share : share / 2, weight);
  }

  template <typename Weight>
  void spread(const std::vector<size_t>& over, double share, Weight weight) {
    poll_cancel();
    double total = 0;
    for (const size_t spot : over) total += weight(spot);
    if (!(total > 0)) return;
    for (const size_t spot : over) spots_[spot].chance.back() += share * weight(spot) / total;
  }

  void doubt(const Clue& look) {
    const double left = 1 - kDetection * faded(look.age, kVainLookHalfLife);
    if (const std::optional<size_t> spot = spot_of(look)) {
      spots_[*spot].chance.back() *= left;
    } else {
      poll_cancel();
      for (const size_t patch : spots_of_[look.place]) {
        if (!look.swept || look.swept->contains(spots_[patch].centre)) spots_[patch].chance.back() *= left;
      }
    }
  }

  std::vector<Spot> spots_;
  std::map<int64_t, const Site*> sites_;
  std::map<int64_t, Room> rooms_;
  std::map<int64_t, std::vector<size_t>> spots_of_;
  std::map<int64_t, std::vector<size_t>> furniture_in_;
  std::map<size_t, Block> block_of_;
  std::set<size_t> pointed_to_;
};

}  // namespace

double Spot::total_chance() const {
  return std::accumulate(chance.begin(), chance.end(), 0.0);
}

std::vector<Spot> rank_spots(const std::vector<Site>& sites, const std::vector<Clues>& objects) {
  SpotTable table(sites);
  for (const Clues& clues : objects) table.add_object(clues);
  return std::move(table).ranked();
}

}  // namespace errand::search
