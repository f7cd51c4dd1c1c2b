#include "lib/sketch/parser.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "lib/base/error.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/printer.h"
#include "random_errand.h"

namespace errand::sketch {
namespace {

constexpr std::string_view kExample = "7---9---1\n    |\n    3-------5\n";

std::string refusal_of(std::string_view text) {
  try {
    return "accepted as " + to_text(parse(text).sketch);
  } catch (const Error& error) {
    return error.what();
  }
}

TEST(SketchParser, ReadsTheDirectionsOfADrawing) {
  const Sketch sketch = parse(kExample).sketch;
  const auto at = [&](const char* key) { return sketch.find(key).value_or(kNoLandmark); };
  EXPECT_EQ(sketch.size(), 5);
  EXPECT_EQ(sketch.passages().size(), 4U);
  EXPECT_EQ(sketch[at("9")].neighbours, (PerHeading<int>{at("1"), at("3"), at("7"), kNoLandmark}));
  EXPECT_EQ(sketch[at("3")].neighbours, (PerHeading<int>{at("5"), kNoLandmark, kNoLandmark, at("9")}));
}

TEST(SketchParser, ReadsEveryWayOfWritingTheSameSketch) {
  for (const char* text : {
           "7───9━━━1\n    │\n    3═══5",
           "\xEF\xBB\xBF\r\n7---9---1\r\n    |\r\n\r\n    3---5\r\n",
           "7---9---1\r    |\r    3---5",
           "7-------9---1\n\t|\n\t3---5",
           "7---9-----1\n\t|\n\t3---5",
           "7\t---\t9\t---\t1\n\t\t|\n\t\t3\t---\t5",
           "７－－９ーー１\n　　　｜\n　　　３－－５",
           "７--９--１\n    |\n    3--5",
           "７--９--１\n   |\n   3--5",
           "7──9──1\n     │\n     3──5",
           "7 - - 9 – 1  # the lift\n      |\n      |\n      3 — 5",
           "[7]--(9)--[1]\n     |\n    [3]--[5]",
           "Ground floor, drawn 2024-03-01\n\n7-9-1\n  |\n  3-5",
           "7 east 9\n9 EAST 1\n3 north 9\n5 w 3\n9 west 7",
           "from;direction;to\n7;east;9\n;;\n\"9\",\"east\",\"1\"\n9\tsouth\t3\n３　ｅａｓｔ　５",
           "```text\n7-9-1\n  |\n  3-5\n```",
           "sep=;\n7;e;9\n9;e;1\n9;s;3\n3;e;5",
           "7-9-1\n\n3-5\n9 south 3",
       }) {
    EXPECT_TRUE(parse(text).sketch.same_as(parse(kExample).sketch)) << text;
  }
}

TEST(SketchParser, ReadsIdsInAnyScript) {
  const Sketch drawn = parse("受付---ロビーーーКухня\n         |\n       Cafe\u0301---दुकान").sketch;
  EXPECT_TRUE(
      drawn.same_as(parse("受付 east ﾛﾋﾞｰ\nロビー east КУХНЯ\nロビー south CAFÉ\ncafé east दुकान").sketch));
  EXPECT_TRUE(parse(to_text(drawn)).sketch.same_as(drawn));
  EXPECT_EQ(landmark_key("Straße"), landmark_key("STRASSE"));
  EXPECT_NE(landmark_key("007"), landmark_key("7"));
}

TEST(SketchParser, TakesAHeadingsNameBetweenVerticalLinesForALandmark) {
  EXPECT_EQ(parse("a---b---c\n|   |   |\nd   e   f").sketch.size(), 6);
}

TEST(SketchParser, TellsOfTheChoicesItMade) {
  EXPECT_EQ(parse("\nEast wing\na-b").notes, std::vector<std::string>{"line 2 was skipped as a title"});
  EXPECT_TRUE(parse("a-b   c\nd-e").notes.empty());
  EXPECT_TRUE(parse("7---9---1\n\t|\n\t3").notes.at(0).starts_with("tabs were read as 8 columns wide"));
}

TEST(SketchParser, RefusesWithLineAndColumn) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {" \n# nothing", "line 1, column 1: the sketch has no landmarks"},
      {"7---9---", "line 1, column 6: dangling line: it has no landmark at its east end"},
      {"7---   9", "line 1, column 2: dangling line: it has no landmark at its east end"},
      {"7-9\n --3", "line 2, column 2: dangling line: it has no landmark at its west end"},
      {"7-9\n  |", "line 2, column 3: dangling line: it has no landmark at its south end"},
      {"7-9\n  |\n3", "line 2, column 3: dangling line: it has no landmark at its south end"},
      {"7---9\n  |\n  3", "line 2, column 3: dangling line: it has no landmark at its north end"},
      {"受付─倉庫─", "line 1, column 6: dangling line: it has no landmark at its east end"},
      {"a-b\r\n  |\r\n  Ａ", "line 3, column 3: the id \"Ａ\" is repeated"},
      {"a-b\n  |\n  └-c", "line 3, column 3: the corner or junction \"└\" has no landmark"},
      {"a->b", "line 1, column 3: unexpected character \">\""},
      {"a-b\xFF", "line 1, column 4: unexpected byte 0xFF"},
      {"Ward 3---Lift", "line 1, column 1: \"Ward\" is joined to nothing"},
      {"7 eest 9\n9 east 1", "line 1, column 1: \"7\" is joined to nothing"},
      {"7 east 9.\n9 east 1", "line 1, column 9: unexpected character \".\""},
      {"hall\n|  |\na  b", "line 2, column 4: contradiction: two lines leave \"hall\" to the south"},
      {"a  b\n|  |\nhall", "line 2, column 4: contradiction: \"hall\" already has \"a\" to its north"},
      {"7 east 9\n7 east 3", "line 2, column 1: contradiction: \"7\" already has \"9\" to its east"},
      {"7 east 9\n 9 east 7", "line 2, column 2: contradiction: \"9\" already has \"7\" to its west"},
      {"7 east 7", "line 1, column 1: contradiction: \"7\" cannot be its own neighbour"},
      {"a east b\nb east c\nc east a\nc south d",
       "line 3, column 1: contradiction: by the other passages, \"a\" cannot lie east of \"c\""},
      {"a-" + std::string(65, 'b'), "line 1, column 3: an id may have at most 64 characters"},
      {std::string(kMaxSketchBytes + 1, 'a'), "a sketch may have at most 1048576 bytes"},
  };
  for (const auto& [text, message] : cases) EXPECT_EQ(refusal_of(text), message);
}

TEST(SketchPrinter, KeepsTheAuthorsArrangement) {
  EXPECT_EQ(to_text(parse(kExample).sketch), "7---9---1\n    |\n    3-------5\n");
  EXPECT_EQ(to_text(parse("7 east 9\n9 south 3\nlift").sketch), "7---9\n    |\n    3\nlift\n");
}

TEST(SketchPrinter, PrintsWhatReadsBackTheSame) {
  int drawings = 0;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    const RandomErrand errand = random_errand(seed);
    EXPECT_EQ(to_text(errand.building).find(" east "), std::string::npos);
    for (const Sketch& sketch : {errand.building, errand.drawn}) {
      const std::string text = to_text(sketch);
      drawings += text.find('|') != std::string::npos ? 1 : 0;
      EXPECT_TRUE(parse(text).sketch.same_as(sketch)) << text;
    }
  }
  EXPECT_GT(drawings, 400);
}

}  // namespace
}  // namespace errand::sketch
