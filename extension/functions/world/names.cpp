#include "functions/world/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/base/similar_names.h"
#include "pg/cache.h"
#include "pg/call.h"
#include "pg/index_scans.h"
#include "pg/lookup.h"

namespace errand::functions {
namespace {

using world::Id;
using world::Kind;

constexpr size_t kListedCandidates = 8;
constexpr size_t kMaxNameBytes = 800;
constexpr size_t kMaxPathBytes = 64000;

// Only the names that sort near the wanted one are compared, so that a miss is quick in a large table.
#define ERRAND_NAMES_AROUND(table, filter)                      \
  "(SELECT name FROM errand." table " WHERE name >= $1 " filter \
  " ORDER BY name LIMIT 1000)"                                  \
  " UNION ALL "                                                 \
  "(SELECT name FROM errand." table " WHERE name < $1 " filter " ORDER BY name DESC LIMIT 1000)"

Error unknown_name(const std::string& what, const std::string& name, const std::string& wanted,
                   const pg::Rows& around) {
  std::vector<std::string> names;
  for (const pg::Row& row : around) names.push_back(row[0].text());
  const std::string hint =
      names.empty() ? fmt::format("There is no {} yet.", what) : suggest_names(wanted, names);
  return {Fault::not_found, fmt::format("{} \"{}\" does not exist", what, name), hint};
}

// Whether `path`, which ends in a slash unless it is empty, names the ancestors from `parent` upwards.
bool ancestors_match(std::string_view path, std::optional<Id> parent) {
  if (path.empty()) return true;
  for (const world::Place& above : parent ? lineage_of(*parent) : std::vector<world::Place>{}) {
    if (!path.ends_with(above.name + "/")) return false;
    path.remove_suffix(above.name.size() + 1);
    if (path.empty()) return true;
  }
  return path == "/";
}

struct Match {
  Id id;
  Kind kind;
};

// A name may itself hold slashes, so each slash is tried as the start of the last name.
std::vector<Match> places_matching(const std::string& path) {
  static pg::Query by_name("SELECT id, kind, parent_id FROM errand.place WHERE name = $1");
  const pg::IndexScans by_index;
  std::vector<Match> matches;
  for (size_t start = 0; start < path.size() && path.size() <= kMaxPathBytes; ++start) {
    if ((start > 0 && path[start - 1] != '/') || path.size() - start > kMaxNameBytes) continue;
    for (const pg::Row& row : by_name.read({std::string_view(path).substr(start)})) {
      const std::optional<Id> parent = row[2].integer_or_none();
      if (ancestors_match(std::string_view(path).substr(0, start), parent)) {
        matches.push_back({row[0].integer(), world::kind_from_name(row[1].text())});
      }
    }
  }
  return matches;
}

Error unknown_place(const std::string& name, const std::vector<Kind>& kinds,
                    const std::vector<Match>& other_kinds) {
  static pg::Query around(ERRAND_NAMES_AROUND("place", "AND (cardinality($2) = 0 OR kind = ANY ($2))"));
  std::vector<std::string> kind_names;
  kind_names.reserve(kinds.size());
  for (const Kind kind : kinds) kind_names.emplace_back(world::name_of(kind));
  const std::string what = kinds.size() == 1 ? kind_names.front() : "place";
  if (!other_kinds.empty()) {
    return {Fault::not_found,
            fmt::format("place \"{}\" is of the kind {}, which does not fit here", name,
                        world::name_of(other_kinds[0].kind)),
            fmt::format("Name a place of the kind {}.", quoted_list(kind_names, kind_names.size()))};
  }
  const std::string last = name.substr(name.rfind('/') + 1);
  return unknown_name(what, name, last, around.read({last, kind_names}));
}

#define ERRAND_SELECT_OBJECT "SELECT id, name, tag, place_id, robot_id, location, missing FROM errand.object "

std::vector<StoredObject> objects_from(const pg::Rows& rows) {
  std::vector<StoredObject> objects;
  for (const pg::Row& row : rows) {
    objects.push_back({row[0].integer(), row[1].text(), row[2].text_or_none(), row[3].integer_or_none(),
                       row[4].integer_or_none(), row[5].point_or_none(), row[6].boolean()});
  }
  std::ranges::sort(objects, {}, &StoredObject::id);
  return objects;
}

// Floors by the names that this backend has been asked for. Most planning calls start here.
struct FloorNames {
  std::map<std::string, Id, std::less<>> ids;

  size_t bytes() const { return ids.size() * (sizeof(*ids.begin()) + 64); }
};

Id id_of_robot(const std::string& name) {
  static pg::Lookup by_name("id", "robot", "robot_name_key", "name = $1");
  const pg::Rows rows = by_name.read({name});
  if (rows.empty()) throw unknown_robot(name);
  return rows[0][0].integer();
}

}  // namespace

Id place_named(const std::string& name, const std::vector<Kind>& kinds) {
  const std::vector<Match> named = places_matching(name);
  std::vector<Id> fitting;
  for (const Match& match : named) {
    if (kinds.empty() || std::ranges::find(kinds, match.kind) != kinds.end()) fitting.push_back(match.id);
  }
  if (fitting.size() == 1) return fitting.front();
  if (fitting.empty()) throw unknown_place(name, kinds, named);

  std::vector<std::string> paths(fitting.size());
  for (size_t i = 0; i < std::min(kListedCandidates, paths.size()); ++i) paths[i] = path_of(fitting[i]);
  throw Error(Fault::ambiguous, fmt::format("place name \"{}\" is ambiguous", name),
              fmt::format("Write more of its path. It could be {}.", quoted_list(paths, kListedCandidates)));
}

Id floor_named(const std::string& name) {
  const auto known = pg::cached<FloorNames>({"floor names", 0, ""}, pg::revision("places"),
                                            [](const auto&) { return std::make_shared<FloorNames>(); });
  if (const auto found = known->ids.find(name); found != known->ids.end()) return found->second;
  const Id floor = place_named(name, {Kind::floor});
  known->ids.emplace(name, floor);
  return floor;
}

std::string path_of(Id place) {
  std::string path;
  for (const world::Place& each : lineage_of(place)) path.insert(0, "/" + each.name);
  return path;
}

Error unknown_robot(const std::string& name) {
  static pg::Query around(ERRAND_NAMES_AROUND("robot", ""));
  return unknown_name("robot", name, name, around.read({name}));
}

world::Robot robot_named(const std::string& name) {
  return robot_with_id(id_of_robot(name));
}

world::Robot robot_with_id(Id id) {
  static pg::Lookup robots("name, class, radius, height, reach, lane_graph, surface_id", "robot",
                           "robot_pkey", "id = $1");
  static pg::Lookup poses("floor_id, location, yaw", "robot_pose", "robot_pose_pkey", "robot_id = $1");
  const pg::Rows rows = robots.read({id});
  if (rows.empty()) throw Error(Fault::not_found, fmt::format("robot {} does not exist", id));
  const pg::Row row = rows[0];
  const pg::Rows pose = poses.read({id});
  return {.id = id,
          .name = row[0].text(),
          .robot_class = row[1].text_or_none(),
          .radius = row[2].real(),
          .height = row[3].real(),
          .reach = row[4].real(),
          .lane_graph = row[5].integer_or_none(),
          .floor = pose.empty() ? std::nullopt : pose[0][0].integer_or_none(),
          .location = pose.empty() ? std::nullopt : pose[0][1].point_or_none(),
          .yaw = pose.empty() ? 0 : pose[0][2].real(),
          .surface = row[6].integer_or_none()};
}

std::vector<StoredObject> objects_named(const std::string& name_or_tag) {
  static pg::Query by_tag(ERRAND_SELECT_OBJECT "WHERE tag = $1");
  static pg::Query by_name(ERRAND_SELECT_OBJECT "WHERE name = $1");
  static pg::Query around(ERRAND_NAMES_AROUND("object", ""));
  for (pg::Query* query : {&by_tag, &by_name}) {
    std::vector<StoredObject> objects = objects_from(query->read({name_or_tag}));
    if (!objects.empty()) return objects;
  }
  throw unknown_name("object", name_or_tag, name_or_tag, around.read({name_or_tag}));
}

std::vector<StoredObject> objects_with_ids(const std::vector<Id>& ids) {
  static pg::Query by_id(ERRAND_SELECT_OBJECT "WHERE id = ANY ($1)");
  return objects_from(by_id.read({ids}));
}

StoredObject object_named(const std::string& name_or_tag) {
  const std::vector<StoredObject> objects = objects_named(name_or_tag);
  if (objects.size() == 1) return objects.front();
  std::vector<std::string> tags;
  tags.reserve(objects.size());
  for (const StoredObject& object : objects) tags.push_back(object.tag.value_or("(no tag)"));
  throw Error(Fault::ambiguous, fmt::format("object name \"{}\" is ambiguous", name_or_tag),
              fmt::format("Give its tag: one of {}.", quoted_list(tags, kListedCandidates)));
}

ERRAND_FUNCTION(errand_place_id) {
  if (call[0].null()) return;
  std::vector<Kind> kinds;
  if (!call[1].null()) {
    for (const std::string& name : call[1].texts()) kinds.push_back(world::kind_from_name(name));
  }
  call.result(place_named(call[0].text(), kinds));
}

ERRAND_FUNCTION(errand_place_path) {
  if (const std::string path = path_of(call[0].integer()); !path.empty()) call.result(path);
}

ERRAND_FUNCTION(errand_robot_id) {
  call.result(id_of_robot(call[0].text()));
}

ERRAND_FUNCTION(errand_object_ids) {
  std::vector<Id> ids;
  for (const StoredObject& object : objects_named(call[0].text())) ids.push_back(object.id);
  call.result(ids);
}

}  // namespace errand::functions
