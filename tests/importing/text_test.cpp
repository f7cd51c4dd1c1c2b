#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "cli/io/csv.h"
#include "cli/io/encoding.h"
#include "cli/io/words.h"
#include "tests/importing/refusal.h"

namespace errand::cli {
namespace {

using namespace std::string_literals;

std::string decoded(const std::string& bytes, const std::string& encoding = "") {
  return decode_text(bytes, encoding, "f");
}

TEST(Encoding, MarksAndLineEndsLeaveNoTrace) {
  EXPECT_EQ(decoded("\xEF\xBB\xBFx\r\ny\rz\r\r\n"), "x\ny\nz\n");
  EXPECT_EQ(decoded("\xFF\xFEx\0\xE9\0\r\0\n\0"s), "xé\n");
  EXPECT_EQ(decoded("\xFE\xFF\0x\x67\x2C"s), "x本");
  EXPECT_EQ(decoded("\xFF\xFE\0\0x\0\0\0"s), "x");
  EXPECT_EQ(decoded("x\0,\0\xE9\0"s), "x,é");
  EXPECT_EQ(decoded("\0x\0,\0\xE9"s), "x,é");
}

TEST(Encoding, WesternTextIsRecognisedEvenWhereItIsValidShiftJis) {
  EXPECT_EQ(decoded("B\xFCro"), "Büro");
  EXPECT_EQ(decoded("Caf\xE9s"), "Cafés");
  EXPECT_EQ(decoded("Tom\x92s desk"), "Tom’s desk");
  EXPECT_EQ(decoded("\xC4rzte,Gr\xF6\xDF"
                    "e"),
            "Ärzte,Größe");
  EXPECT_EQ(decoded("5 m\xB2, 20 \xB0"
                    "C \x96 \x80"),
            "5 m², 20 °C – €");
}

TEST(Encoding, JapaneseTextIsRecognisedEvenWhereItIsValidWindows1252) {
  EXPECT_EQ(decoded("\x96\x7B,\x8A\xF7"), "本,机");
  EXPECT_EQ(decoded("\x89\xEF\x8B\x63\x8E\xBA"
                    "A"),
            "会議室A");
  EXPECT_EQ(decoded("\x83\x5C\x83\x74\x83\x40 a\\b"), "ソファ a\\b");
  EXPECT_EQ(decoded("\xC3\xB0\xCC\xDE\xD9,\x96\x7B"), "ﾃｰﾌﾞﾙ,本");
}

TEST(Encoding, DoubtIsRefusedWithItsLineAndAnOptionSettlesIt) {
  EXPECT_REFUSED(decoded("a\n\x92\x49"), "f, line 2: the encoding is ambiguous");
  EXPECT_EQ(decoded("\x92\x49", "Shift-JIS"), "棚");
  EXPECT_REFUSED(decoded("\xCA\xF3\xF5\xED\xFF"), "does not look like");
  EXPECT_EQ(decoded("\xCA\xF3\xF5\xED\xFF", "windows-1251"), "Кухня");
  EXPECT_REFUSED(decoded("Café\nCaf\xE9\n"), "line 2: a byte here is not UTF-8");
  EXPECT_REFUSED(decoded("Zo\xEB Müller-Sörensen"), "a byte here is not UTF-8");
  EXPECT_REFUSED(decoded("\xBB\xD2\xBF\xAD\xC1\xA9"), "does not look like");  // GBK
  EXPECT_REFUSED(decoded("\xFF\xFEx\0y"s), "not valid UTF-16LE");
  EXPECT_REFUSED(decoded("PK\3\4\x14\0\6\0"s), "workbook");
}

TEST(Words, AccentsAreComposedAndKanjiLeftAlone) {
  EXPECT_EQ(composed("Ku\u0308che \u30AB\u3099"), "K\u00FCche \u30AC");
  EXPECT_EQ(composed("\uFA19"), "\uFA19");
}

TEST(Words, NumbersAreFiniteAndWhole) {
  EXPECT_EQ(parse_number(" +1.5e1\u00A0"), 15);
  EXPECT_EQ(parse_number("−2"), -2);
  EXPECT_EQ(parse_number("－１．５"), -1.5);
  for (const char* text : {"", "nan", "inf", "1e999", "1.5 m", "+-1", "0x10"})
    EXPECT_FALSE(parse_number(text)) << text;
}

CsvTable table_of(const std::string& text) {
  return {
      text, "f", {{{"name", "item"}, CsvColumn::Type::text, true}, {{"x"}, CsvColumn::Type::number, false}}};
}

TEST(Csv, EveryWayOfSavingGivesTheSameRow) {
  for (const char* text :
       {"name,x\n00123,1.5", "X;Name\n1,5;00123\n", "sep=;\nname;x\n00123;1,5",
        "name\tx (m)\t\n00123\t1.5\t\n", "Stock, by name\n\n,,\nNAME,note,x\n\n00123,\"a,\nb\",\"1,5\"\n,,\n",
        " \"Item\" | x\n 00123 | 1.5 ", "name,x\n\"=\"\"00123\"\"\",1.5\nname,x\n"}) {
    const CsvTable table = table_of(text);
    ASSERT_EQ(table.size(), 1) << text;
    EXPECT_EQ(table.text(0, "name"), "00123") << text;
    EXPECT_EQ(table.number(0, "x"), 1.5) << text;
  }
}

TEST(Csv, AMarkBeforeThreeDigitsIsDecimalOrRefused) {
  EXPECT_EQ(table_of("name,x\na,1.234").number(0, "x"), 1.234);
  EXPECT_EQ(table_of("name;x\na;1,234").number(0, "x"), 1.234);
  EXPECT_EQ(table_of("name;x\na;-1.234,5").number(0, "x"), -1234.5);
  EXPECT_EQ(table_of("name,x\na,\"1,234.5\"").number(0, "x"), 1234.5);
  EXPECT_REFUSED(table_of("name,x\na,\"1,234\"").number(0, "x"), "line 2: x is \"1,234\", which could be");
  EXPECT_REFUSED(table_of("name;x\na;1.234\nb;2,5").number(0, "x"), "which could be");
}

TEST(Csv, FaultsNameTheirLine) {
  EXPECT_REFUSED(table_of("name,x\n\"a\nb\",1\nc,1,5"), "line 4: 3 cells under 2 headings");
  EXPECT_REFUSED(table_of("name,x\na,1\n\"b,2\nc,3"), "line 3: a quote opens");
  EXPECT_REFUSED(table_of("\nlabel,x\n"), "line 2: the header has no column \"name\"");
  EXPECT_REFUSED(table_of("name,x,X\n"), "two columns");
  EXPECT_REFUSED(table_of("\n \n"), "empty");
  EXPECT_REFUSED(table_of("name,x\na,far").number(0, "x"), "line 2: x is \"far\", not a number");
}

TEST(Csv, AWrittenFieldIsNoFormulaAndReadsBack) {
  EXPECT_EQ(csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(csv_field("a;=1"), "\"a;=1\"");
  EXPECT_TRUE(rc::check([] {
    const std::string text = *rc::gen::container<std::string>(rc::gen::elementOf("a=+-@'\",;|\n 0"s));
    RC_PRE(!text.empty() && trim(text) == text);
    const std::string field = csv_field(text);
    RC_ASSERT("=+-@"s.find(field[field[0] == '"' ? 1 : 0]) == std::string::npos);
    RC_ASSERT(table_of("name,x\n" + field + ",1").text(0, "name") == text);
  }));
}

}  // namespace
}  // namespace errand::cli
