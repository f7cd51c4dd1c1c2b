#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "drivers/simulator/sketch/passage_world.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/parser.h"
#include "random_errand.h"
#include "robot_client/modes/sketch/trip.h"

namespace errand::sketch {
namespace {

constexpr int kAmpleBudget = 500;

struct TripRecord {
  std::optional<std::string> failure;
  std::string visited;
  double metres = 0;
};

// Drives in `world`, and checks that the robot hits nothing and is never wrong about where it is.
TripRecord drive(const Sketch& building, int start, const WorldSettings& settings, Memory& memory,
                 const std::string& goal, int budget = kAmpleBudget) {
  PassageWorld world(building, start, settings);
  Pilot pilot(world, settings.robot_radius);
  Navigator navigator(memory, goal, budget);
  TripRecord trip;
  trip.failure = travel(pilot, navigator, {landmark_key, [&](const std::string& key) {
                                             EXPECT_EQ(building.find(key), world.landmark_overhead());
                                             trip.visited += key;
                                           }});
  EXPECT_EQ(world.collisions(), 0);
  trip.metres = world.distance_driven();
  return trip;
}

class Recovery : public testing::Test {
 protected:
  // From the building's first landmark, remembering what earlier trips found.
  TripRecord go(std::string_view building, std::string_view drawn, const std::string& goal,
                int budget = kAmpleBudget) {
    Memory memory(parse(drawn).sketch, findings_);
    TripRecord trip = drive(parse(building).sketch, 0, settings_, memory, goal, budget);
    for (const Finding& finding : memory.take_news()) findings_.push_back(finding);
    return trip;
  }

  WorldSettings settings_{.seed = 1, .robot_radius = 0.2, .missed_reads = 0, .blocked = {}};
  std::vector<Finding> findings_;
};

constexpr std::string_view kPaperSketch = "7---9---1\n    |\n    3-------5";
constexpr std::string_view kRing = "a-b-c\n|   |\nd-e-f";

TEST_F(Recovery, ARightSketchNeedsNone) {
  for (const double radius : {0.1, 0.2, 0.5, 1.0}) {
    settings_.robot_radius = radius;
    const TripRecord trip = go(kPaperSketch, kPaperSketch, "5", 0);
    EXPECT_EQ(trip.failure, std::nullopt);
    EXPECT_EQ(trip.visited, "7935");
  }
}

TEST_F(Recovery, CarriesStraightOnPastALandmarkThatWasLeftOff) {
  EXPECT_EQ(go("a-x-b\n  |\n  y", "a-b", "b").visited, "axb");
}

TEST_F(Recovery, WithoutABudgetStopsAtTheFirstSurprise) {
  EXPECT_EQ(go("a-x-b", "a-b", "b", 0).failure, R"(expected "b" east of "a" but found "x")");
}

TEST_F(Recovery, ReplansFromAKnownButUnexpectedLandmark) {
  EXPECT_EQ(go("a-c\n  |\n  b", "a east b\nc south b", "b").visited, "acb");
}

TEST_F(Recovery, BacksOutOfABlockedPassageAndAvoidsItNextTime) {
  settings_.blocked = {{1, kEast, 2}};
  EXPECT_EQ(go(kRing, kRing, "c").visited, "abbadefc");
  EXPECT_EQ(go(kRing, kRing, "c").visited, "adefc");
}

TEST_F(Recovery, TriesARememberedBlockAgainWhenThereIsNoOtherWay) {
  settings_.blocked = {{0, kEast, 1}};
  EXPECT_EQ(go("a-b", "a-b", "b").failure,
            R"(landmark "b" cannot be reached: every open passage was searched 3 times)");
  settings_.blocked = {};
  EXPECT_EQ(go("a-b", "a-b", "b").visited, "ab");
}

TEST_F(Recovery, StopsWhenTheBudgetIsSpent) {
  const TripRecord trip = go(kRing, "a\nz", "z", 3);
  EXPECT_EQ(trip.failure, R"(landmark "z" was not found within the budget of 3 passages)");
  EXPECT_EQ(trip.visited.size(), 4U);
}

TEST_F(Recovery, SaysSoWhenNoLandmarkCanBeRead) {
  settings_.missed_reads = 1;
  EXPECT_EQ(go(kRing, kRing, "c").failure, "the robot is lost: it can read no landmark");
}

TEST_F(Recovery, PrintsItsFiguresForSeededWorldsAndArrivesWheneverItCan) {
  const char* wanted = std::getenv("ERRAND_SKETCH_WORLDS");
  const int worlds = wanted != nullptr ? std::stoi(wanted) : 500;
  int reachable = 0;
  int arrived = 0;
  int arrived_without_recovery = 0;
  double first_metres = 0;
  double second_metres = 0;
  double informed_metres = 0;
  for (int seed = 0; seed < worlds; ++seed) {
    SCOPED_TRACE(seed);
    const RandomErrand errand = random_errand(seed);
    const std::string& goal = errand.building[errand.goal].key;
    const WorldSettings settings{.seed = static_cast<uint64_t>(seed), .blocked = errand.blocked};
    const auto trip_with = [&](Memory& memory, int budget) {
      return drive(errand.building, errand.start, settings, memory, goal, budget);
    };

    Memory unaided(errand.drawn, {});
    arrived_without_recovery += trip_with(unaided, 0).failure ? 0 : 1;

    Memory memory(errand.drawn, {});
    const TripRecord first = trip_with(memory, kAmpleBudget);
    EXPECT_EQ(!first.failure, errand.reachable) << first.failure.value_or("arrived");
    EXPECT_NE(first.failure, "");
    if (!errand.reachable) continue;
    ++reachable;
    arrived += first.failure ? 0 : 1;
    first_metres += first.metres;

    Memory remembered(errand.drawn, memory.take_news());
    const TripRecord second = trip_with(remembered, kAmpleBudget);
    EXPECT_EQ(second.failure, std::nullopt);
    second_metres += second.metres;

    Memory informed(errand.building, {});
    informed_metres += trip_with(informed, kAmpleBudget).metres;
  }
  fmt::print("worlds: {}, goal reachable in {}\n", worlds, reachable);
  fmt::print("arrived: {} with recovery, {} without\n", arrived, arrived_without_recovery);
  fmt::print("mean trip: first {:.1f} m, second {:.1f} m, with a faultless sketch {:.1f} m\n",
             first_metres / reachable, second_metres / reachable, informed_metres / reachable);
  EXPECT_LT(reachable, worlds);
  EXPECT_LT(arrived_without_recovery, arrived);
  EXPECT_LT(second_metres, 0.8 * first_metres);
}

}  // namespace
}  // namespace errand::sketch
