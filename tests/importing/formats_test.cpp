#include <fmt/core.h>
#include <gtest/gtest.h>

#include "cli/formats/geojson.h"
#include "cli/formats/mask.h"
#include "cli/formats/moving_ai.h"
#include "cli/formats/points.h"
#include "cli/formats/rmf/building.h"
#include "tests/importing/refusal.h"

namespace errand::cli {
namespace {

using testing::ElementsAre;

TEST(Document, KeepsTextAndKnowsLines) {
  const Node yaml = parse_yaml("base: &b {tag: 00123}\nCopy:\n  <<: *b\n  size: 0,5\n", "f");
  EXPECT_EQ(yaml["copy"]["tag"].text(), "00123");
  EXPECT_EQ(yaml["copy"]["size"].number(), 0.5);
  EXPECT_REFUSED(yaml["copy"]["size"].integer(), "f, line 4: expected a whole number for size");
  EXPECT_REFUSED(parse_yaml("a: 1\na: 2", "f")["a"], "line 2: a was given another value on line 1");

  const Node json = parse_json("{\"a\": [1E5, \"q\\\"\", null],\n\"b\": 7\n}", "f");
  EXPECT_EQ(to_json(json), R"({"a":[1E5,"q\"",null],"b":7})");
  EXPECT_EQ(json["b"].line(), 2);
  EXPECT_REFUSED(parse_json("{\n\n\"a\": oops}", "f"), "line 3: not valid JSON");
}

TEST(Document, ATitleIsSkippedAndLinesKeepTheirNumbers) {
  EXPECT_EQ(parse_yaml("\nOur office, March\n\na: 1", "f")["a"].line(), 4);
  EXPECT_EQ(parse_yaml("- 1\n- 2", "f").items().size(), 2);
  EXPECT_EQ(parse_yaml("alone\n", "f").text(), "alone");
}

TEST(Document, ASyntaxErrorSaysWhatToLookFor) {
  EXPECT_REFUSED(parse_json("{\"a\": [\n  1,\n  2, ]\n}", "f"), "line 3: not valid JSON near \"2, ]\"");
  const auto hint_for = [](const std::string& text) -> std::string {
    try {
      return to_json(parse_yaml(text, "f"));
    } catch (const Error& error) {
      return error.hint();
    }
  };
  EXPECT_THAT(hint_for("a:\n\tb:\n\t\tc: 1\n\t\td: 2"), testing::HasSubstr("with a tab"));
  EXPECT_THAT(hint_for("a:\u00A01\nb: 2"), testing::HasSubstr("no-break space"));
}

TEST(Document, RefusesWhatWouldExhaustStackOrMemory) {
  EXPECT_REFUSED(parse_json(std::string(1'000'000, '['), "f"), "nested deeper");
  EXPECT_REFUSED(parse_yaml(std::string(1'000'000, '['), "f"), "nested deeper");
  EXPECT_REFUSED(parse_yaml("&a [*a]", "f"), "alias");
  std::string bomb = "k0: &k0 [x, x]\n";
  for (int level = 1; level < 40; ++level) {
    bomb += fmt::format("k{0}: &k{0} [*k{1}, *k{1}]\n", level, level - 1);
  }
  EXPECT_REFUSED(parse_yaml(bomb, "f"), "aliases expand");
}

TEST(MovingAi, PutsTheBottomRowFirst) {
  const std::string header = "type octile\nheight 2\nwidth 3\nmap\n";
  EXPECT_TRUE(is_moving_ai_map(header));
  EXPECT_FALSE(is_moving_ai_map("type: octile\n"));
  EXPECT_THAT(parse_moving_ai_map(header + "@.G\nSTW", "f").cells, ElementsAre(0, 100, 100, 100, 0, 0));
  EXPECT_REFUSED(parse_moving_ai_map(header + "...\n..", "f"), "line 6: 2 cells, but the width is 3");
  EXPECT_REFUSED(parse_moving_ai_map(header + "...\n", "f"), "ends after 1 of 2 rows");
  EXPECT_REFUSED(parse_moving_ai_map(header + "...\n.?.", "f"), "line 6: column 2");
}

TEST(Points, EveryLayoutGivesTheSamePoints) {
  for (const char* text :
       {"1.5 2 3\n\n4 5 6\n", "1.5,2,3,255\n4,5,6,0", "1.5, 2, 3\n4, 5, 6", "1,5;2;3\n4;5;6",
        "1,5\t2\t3\n4\t5\t6", "Scan\nZ;Y;X\n3;2;1,5\n6;5;4", "# y x z\n2 1.5 3\n5 4 6",
        "VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nDATA ascii\n1.5 2 3\nnan nan nan\n4 5 6"}) {
    EXPECT_THAT(parse_points(text, "f"), ElementsAre(1.5, 2, 3, 4, 5, 6)) << text;
  }
  EXPECT_REFUSED(parse_points("1 2 3\n4 5\n", "f"), "line 2: expected 3 values");
  EXPECT_REFUSED(parse_points("1 2 3\n4 5 high\n", "f"), "line 2: \"high\" is not a number");
}

TEST(Mask, EqualRunsStackIntoOneBox) {
  grid::OccupancyGrid mask({3, 3, 1, {}}, 0);
  mask.cells = {100, 100, 40, 100, 100, 255, 0, 100, 40};
  const auto boxes = boxes_by_value(mask);
  EXPECT_THAT(boxes.at(100), ElementsAre(0, 0, 2, 2, 1, 2, 2, 3));
  EXPECT_THAT(boxes.at(40), ElementsAre(2, 0, 3, 1, 2, 2, 3, 3));
  EXPECT_EQ(boxes.size(), 2);
}

TEST(RoomOutlines, OpenRingsAreClosedAndNamelessRoomsNumbered) {
  const std::string geometry =
      R"("geometry": {"type": "Polygon", "coordinates": [[[0,0,9],[2,0,9],[2,1,9]]]})";
  const std::vector<RoomOutline> rooms = read_room_outlines(
      parse_json(R"({"features": [{"properties": null, )" + geometry +
                     R"(}, {"properties": {"NAME": "Room 1", "Kind": "Corridor"}, )" + geometry + "}]}",
                 "f"));
  ASSERT_EQ(rooms.size(), 2);
  EXPECT_EQ(rooms[0].name, "Room 2");
  EXPECT_EQ(rooms[0].wkt, "POLYGON((0 0,2 0,2 1,0 0))");
  EXPECT_EQ(rooms[1].kind, "corridor");
}

// Upper's drawing is Lower's at twice the size, turned by a quarter and shifted. Only Upper is measured.
TEST(RmfBuilding, LevelsMeetThroughTheirFiducials) {
  const Node yaml = parse_yaml(R"(
levels:
  Lower:
    fiducials: [[0, 0, a], [100, 0, b]]
    vertices: [[30, 40, 0, spot]]
  Upper:
    fiducials: [[500, 200, b], [500, 0, a]]
    vertices: [[420, 60, 0, spot], [420, 260, 0, spot]]
    measurements: [[0, 1, {distance: [3, 10]}]]
)",
                               "f");
  const rmf::Building building = rmf::read_building(yaml, std::nullopt);
  for (const rmf::Level& level : building.levels) {
    EXPECT_LT(distance(level.network.waypoints[0].location, {3, -4}), 1e-9) << level.name;
  }
  EXPECT_EQ(building.levels[1].network.waypoints[1].name, "spot 2");
  EXPECT_LT(distance(rmf::read_building(yaml, 1.0).levels[1].network.waypoints[0].location, {30, -40}), 1e-9);
}

}  // namespace
}  // namespace errand::cli
