#include <fmt/format.h>

#include <cmath>
#include <map>

#include "cli/io/console.h"
#include "cli/io/csv.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/world/import.h"

namespace errand::cli {
namespace {

// The limits of the table, checked here too so that the message can name the line.
constexpr size_t kLongestUid = 200;
constexpr double kFarthestTag = 1e9;

struct SurveyedTags {
  std::vector<std::string> uids;
  std::vector<double> xs;
  std::vector<double> ys;
};

SurveyedTags read_surveyed_tags(const std::string& path, const std::string& encoding) {
  using Type = CsvColumn::Type;
  const CsvTable table(read_text(path, encoding), path,
                       {{{"uid", "tag", "tag id", "rfid", "rfid tag", "epc", "id"}, Type::text, true},
                        {{"x"}, Type::number, true},
                        {{"y"}, Type::number, true}});
  SurveyedTags tags;
  std::map<std::string_view, size_t> row_of_uid;
  std::map<std::pair<double, double>, size_t> row_at;
  for (size_t row = 0; row < table.size(); ++row) {
    const std::string& uid = table.text(row, "uid");
    const std::optional<double> x = table.number(row, "x");
    const std::optional<double> y = table.number(row, "y");
    if (uid.empty()) throw table.error(row, "uid is empty", "Leave out the row of a tag that is missing.");
    if (count_characters(uid) > kLongestUid) {
      throw table.error(row, fmt::format("uid is longer than {} characters", kLongestUid));
    }
    if (!x || !y) throw table.error(row, fmt::format("the tag {} needs both x and y", excerpt(uid)));
    if (std::hypot(*x, *y) > kFarthestTag) throw table.error(row, "x and y are off any floor");

    const size_t same_uid = row_of_uid.emplace(uid, row).first->second;
    const size_t same_spot = row_at.emplace(std::pair(*x, *y), row).first->second;
    if (same_uid != row && same_uid != same_spot) {
      throw table.error(
          row, fmt::format("the tag {} is somewhere else on line {}", excerpt(uid), table.line(same_uid)));
    }
    if (same_uid != same_spot) {
      throw table.error(row,
                        fmt::format("another tag is at the same spot on line {}", table.line(same_spot)));
    }
    if (same_uid != row) continue;  // Only a repeat.
    tags.uids.push_back(uid);
    tags.xs.push_back(*x);
    tags.ys.push_back(*y);
  }
  return tags;
}

int64_t furniture_on(connection::Connection& db, int64_t floor, const std::string& name) {
  const connection::Result found = db.query(
      "SELECT id FROM errand.place_shapes WHERE id = (SELECT errand.place_id($1, 'furniture')) AND floor_id "
      "= $2",
      {name, floor});
  if (found.empty()) throw Error(Fault::not_found, fmt::format("{} is not on that floor", excerpt(name)));
  return found.value().integer();
}

void import_tags(const Arguments& arguments) {
  const connection::Parameter spacing = arguments.has("--spacing")
                                            ? connection::Parameter(arguments.positive_number("--spacing"))
                                            : std::nullopt;
  const SurveyedTags tags = read_surveyed_tags(arguments.text("FILE"), arguments.encoding());
  Import run(arguments);
  connection::Connection& db = run.db();
  const int64_t floor =
      db.query("SELECT errand.ensure_floor($1)", {arguments.text("--floor")}).value().integer();
  const int64_t surface = arguments.has("--on") ? furniture_on(db, floor, arguments.text("--on")) : floor;
  run.watch(
      "SELECT 'tag', id, uid, surface_id, location, spacing FROM errand.floor_tag WHERE uid = ANY ($1) ORDER "
      "BY id",
      {tags.uids}, {"surface", "position", "spacing"});
  db.query("SELECT errand.add_tags(errand.place_path($1), $2, $3, $4, $5)",
           {surface, tags.uids, tags.xs, tags.ys, spacing});
  run.finish(counted(tags.uids.size(), "tag") + "\n");
}

const Registration kImportTags{
    {"import tags",
     "Read the surveyed positions of floor tags from CSV",
     "errand import tags survey.csv --floor L1",
     {positional("FILE", "The columns uid, x and y, in metres"),
      required_option("--floor", "F", "The floor that they lie on"),
      option("--on", "FURNITURE", "They lie on the top of this piece of furniture"),
      option("--spacing", "M", "Their usual distance; estimated if not given"), dry_run_option(),
      encoding_option()},
     import_tags}};

}  // namespace
}  // namespace errand::cli
