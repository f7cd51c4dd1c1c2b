#include "functions/sketch/stored_sketch.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/error.h"
#include "lib/base/similar_names.h"
#include "lib/sketch/glyphs.h"
#include "pg/query.h"

namespace errand::functions {

int StoredSketch::landmark_named(const std::string& id_as_written) const {
  if (const std::optional<int> found = sketch.find(sketch::landmark_key(id_as_written))) return *found;
  std::vector<std::string> names;
  for (const sketch::Landmark& landmark : sketch.landmarks()) names.push_back(landmark.id);
  throw Error(Fault::not_found, fmt::format("landmark \"{}\" is not on sketch \"{}\"", id_as_written, name),
              suggest_names(id_as_written, names));
}

int StoredSketch::index_of(int64_t landmark_id) const {
  const auto found = std::ranges::lower_bound(landmark_ids, landmark_id);
  if (found == landmark_ids.end() || *found != landmark_id) {
    throw Error(Fault::damaged_data, fmt::format("sketch \"{}\" has no landmark {}", name, landmark_id));
  }
  return static_cast<int>(found - landmark_ids.begin());
}

int64_t sketch_named(const std::string& name) {
  static pg::Query by_name("SELECT id FROM errand.sketch WHERE name = $1");
  static pg::Query some_names("SELECT name FROM errand.sketch LIMIT 2000");
  if (const pg::Rows rows = by_name.read({name}); !rows.empty()) return rows[0][0].integer();
  std::vector<std::string> names;
  for (const pg::Row& row : some_names.read()) names.push_back(row[0].text());
  throw Error(Fault::not_found, fmt::format("sketch \"{}\" does not exist", name),
              names.empty() ? "There is no sketch yet." : suggest_names(name, names));
}

StoredSketch load_sketch(const std::string& name) {
  static pg::Query landmarks(
      "SELECT id, name, drawn_line, drawn_column FROM errand.landmark WHERE sketch_id = $1 ORDER BY id");
  static pg::Query passages(
      "SELECT from_id, heading = 'east', to_id FROM errand.passage WHERE sketch_id = $1");
  StoredSketch stored{.name = name, .id = sketch_named(name), .sketch = {}, .landmark_ids = {}};
  for (const pg::Row& row : landmarks.read({stored.id})) {
    std::optional<sketch::Spot> drawn_at;
    if (!row[2].null() && !row[3].null()) {
      drawn_at = {static_cast<int>(row[2].integer()), static_cast<int>(row[3].integer())};
    }
    stored.sketch.add(row[1].text(), sketch::landmark_key(row[1].text()), drawn_at);
    stored.landmark_ids.push_back(row[0].integer());
  }
  for (const pg::Row& row : passages.read({stored.id})) {
    stored.sketch.join({stored.index_of(row[0].integer()), row[1].boolean() ? sketch::kEast : sketch::kSouth,
                        stored.index_of(row[2].integer())});
  }
  return stored;
}

}  // namespace errand::functions
