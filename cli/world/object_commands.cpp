// import objects and export objects.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/io/csv.h"
#include "cli/io/document.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/world/import.h"

namespace errand::cli {
namespace {

// The limits of the table, checked here too so that the message can name the line.
constexpr size_t kLongestObjectText = 200;
constexpr double kFarthestObject = 1e9;

CsvTable read_object_table(const std::string& path, const std::string& encoding) {
  using Type = CsvColumn::Type;
  return {read_text(path, encoding),
          path,
          {{{"name", "object", "object name", "item"}, Type::text, true},
           {{"tag", "tag id", "rfid", "rfid tag", "uid", "epc"}, Type::text, false},
           {{"place", "place name", "location", "room"}, Type::text, true},
           {{"x"}, Type::number, false},
           {{"y"}, Type::number, false}}};
}

void check_object_row(const CsvTable& table, size_t row) {
  for (const char* column : {"name", "place"}) {
    if (table.text(row, column).empty()) throw table.error(row, fmt::format("{} is empty", column));
  }
  for (const char* column : {"name", "tag"}) {
    if (count_characters(table.text(row, column)) > kLongestObjectText) {
      throw table.error(row, fmt::format("{} is longer than {} characters", column, kLongestObjectText));
    }
  }
  const std::optional<double> x = table.number(row, "x");
  const std::optional<double> y = table.number(row, "y");
  if (x.has_value() != y.has_value()) throw table.error(row, "give both x and y, or neither");
  if (x && y && std::hypot(*x, *y) > kFarthestObject) throw table.error(row, "x and y are off any floor");
}

// A tagged row that only repeats an earlier one is the same object, and is left out.
std::vector<size_t> distinct_object_rows(const CsvTable& table) {
  std::vector<size_t> rows;
  std::map<std::string_view, size_t> row_of_tag;
  for (size_t row = 0; row < table.size(); ++row) {
    check_object_row(table, row);
    const std::string& tag = table.text(row, "tag");
    const size_t first = tag.empty() ? row : row_of_tag.emplace(tag, row).first->second;
    if (first == row) rows.push_back(row);
    for (const char* column : {"name", "place", "x", "y"}) {
      if (table.text(row, column) == table.text(first, column)) continue;
      throw table.error(row, fmt::format("the tag {} is also on line {}", excerpt(tag), table.line(first)));
    }
  }
  return rows;
}

int64_t look_up_place(connection::Connection& db, const CsvTable& table, size_t row) {
  try {
    return db.query("SELECT errand.place_id($1)", {table.text(row, "place")}).value().integer();
  } catch (const connection::ServerError& error) {
    throw table.error(row, error.what(), error.hint());
  }
}

std::string objects_json(connection::Connection& db, const CsvTable& table, const std::vector<size_t>& rows) {
  std::map<std::string_view, int64_t> place_ids;
  std::vector<std::string> objects;
  Progress progress("Reading objects", rows.size());
  for (const size_t row : rows) {
    const auto [place, is_new] = place_ids.emplace(table.text(row, "place"), 0);
    if (is_new) place->second = look_up_place(db, table, row);
    std::string object =
        fmt::format(R"({{"name": {}, "place_id": {})", json_string(table.text(row, "name")), place->second);
    if (!table.text(row, "tag").empty()) object += R"(, "tag": )" + json_string(table.text(row, "tag"));
    for (const char* axis : {"x", "y"}) {
      if (const auto value = table.number(row, axis)) object += fmt::format(R"(, "{}": {})", axis, *value);
    }
    objects.push_back(object + "}");
    progress.advance();
  }
  return fmt::format("[{}]", fmt::join(objects, ","));
}

void import_objects(const Arguments& arguments) {
  const CsvTable table = read_object_table(arguments.text("FILE"), arguments.encoding());
  if (!table.has_column("tag")) warn("the header has no column \"tag\", so no object gets a tag");
  const std::vector<size_t> rows = distinct_object_rows(table);
  Import run(arguments);
  connection::Connection& db = run.db();
  run.watch("SELECT 'object', id, name, name, place_id, location, missing FROM errand.object ORDER BY id", {},
            {"name", "place", "position", "found again"});
  const int64_t added =
      db.query("SELECT errand.import_objects($1)", {objects_json(db, table, rows)}).value().integer();
  run.finish(fmt::format("{}, {} new\n", counted(rows.size(), "object"), added));
}

void export_objects(const Arguments& arguments) {
  // The view gives an object without a location the middle of its place.
  const connection::Result objects = database(arguments).query(R"(
    SELECT o.name, o.tag, errand.place_path(o.place_id) AS place, at[0] AS x, at[1] AS y
    FROM errand.object o JOIN errand.object_locations l USING (id),
      LATERAL (SELECT CASE WHEN o.location IS NOT NULL THEN l.location::point END) AS known (at)
    ORDER BY o.id)");
  const std::string& path = arguments.text("OUT");
  // Without a byte-order mark Excel takes the file for its local code page.
  std::string csv = path == "-" ? "name,tag,place,x,y\n" : "\uFEFFname,tag,place,x,y\n";
  size_t on_board = 0;
  for (const connection::Row object : objects) {
    if (object["place"].is_null()) {
      ++on_board;
      continue;
    }
    csv +=
        fmt::format("{},{},{},{},{}\n", csv_field(object["name"].text()),
                    csv_field(object["tag"].optional_text().value_or("")), csv_field(object["place"].text()),
                    object["x"].optional_text().value_or(""), object["y"].optional_text().value_or(""));
  }
  if (on_board > 0) warn(fmt::format("left out {} on board a robot", counted(on_board, "object")));
  write_file(path, csv);
}

const Registration kImportObjects{{"import objects",
                                   "Read objects from CSV",
                                   "errand import objects stock.csv",
                                   {positional("FILE", "The columns name, tag, place and, if known, x and y"),
                                    dry_run_option(), encoding_option()},
                                   import_objects}};

const Registration kExportObjects{{"export objects",
                                   "Write all objects and their places as CSV",
                                   "errand export objects stock.csv",
                                   {positional("OUT", "The CSV file, or - for standard output")},
                                   export_objects}};

}  // namespace
}  // namespace errand::cli
