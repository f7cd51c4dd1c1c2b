#include <fmt/format.h>

#include <filesystem>

#include "cli/database.h"
#include "cli/formats/rmf/floor_plan.h"
#include "cli/io/console.h"
#include "cli/world/floor.h"
#include "cli/world/lane_store.h"

namespace errand::cli {
namespace {

constexpr const char* kBuildingSource = "Open-RMF lanes";

void store_map_and_rooms(connection::Connection& db, int64_t floor_id, const rmf::Level& level,
                         const grid::OccupancyGrid& map) {
  const std::string floor = db.query("SELECT errand._place_path($1)", {floor_id}).value().text();
  std::vector<std::string> landmarks;
  landmarks.reserve(level.named.size());
  for (const size_t index : level.named) landmarks.push_back(level.network.waypoints[index].name);
  store_grid(db, floor, rmf::with_doors_shut(map, level));
  const connection::Row rooms =
      db.query("SELECT * FROM errand._survey_level($1, $2)", {floor_id, landmarks})[0];
  store_grid(db, floor, map);
  db.query("SELECT errand.set_rooms($1, $2, $3, $4)",
           {floor, rooms["names"].text(), rooms["kinds"].text(), rooms["footprints"].text()});
}

void store_doors(connection::Connection& db, int64_t floor_id, const std::vector<rmf::Door>& doors) {
  std::vector<std::string> names;
  std::vector<std::string> spans;
  for (const rmf::Door& door : doors) {
    names.push_back(door.name);
    spans.push_back(fmt::format("LINESTRING({} {},{} {})", door.span.from.x, door.span.from.y, door.span.to.x,
                                door.span.to.y));
  }
  db.query("SELECT errand._import_doors($1, $2, $3)", {floor_id, names, spans});
}

int64_t store_lift(connection::Connection& db, int64_t building_id, const rmf::Lift& lift) {
  return db
      .query("SELECT errand._import_lift($1, $2, $3, $4, $5, $6, $7)",
             {building_id, lift.name, lift.pose.x, lift.pose.y, lift.pose.yaw, 2 * lift.half_size.x,
              2 * lift.half_size.y})
      .value()
      .integer();
}

void store_landings(connection::Connection& db, int64_t floor_id, const rmf::Level& level,
                    const std::vector<rmf::Lift>& lifts, const std::vector<int64_t>& lift_ids) {
  std::vector<int64_t> stopping;
  std::vector<std::string> cabins;
  for (size_t index = 0; index < lifts.size(); ++index) {
    const auto stop = lifts[index].stops.find(level.name);
    if (stop == lifts[index].stops.end()) continue;
    stopping.push_back(lift_ids[index]);
    cabins.push_back(level.network.waypoints[stop->second.waypoint].name);
  }
  db.query("SELECT errand._import_landings($1, $2, $3)", {floor_id, stopping, cabins});
}

// Returns a line that says what the floor now has.
std::string store_level(connection::Connection& db, int64_t building_id, const rmf::Level& level,
                        const std::vector<rmf::Lift>& lifts, const std::vector<int64_t>& lift_ids,
                        double resolution) {
  const int64_t floor_id =
      db.query("SELECT errand._import_level($1, $2, $3)", {building_id, level.name, level.elevation})
          .value()
          .integer();
  store_lanes(db, floor_id, kBuildingSource, level.network);
  if (const std::optional<grid::OccupancyGrid> map = rmf::draw_level(level, lifts, resolution)) {
    store_map_and_rooms(db, floor_id, level, *map);
    store_doors(db, floor_id, level.doors);
  } else {
    warn(fmt::format("nothing is drawn on {}, so it gets no map", level.name));
  }
  store_landings(db, floor_id, level, lifts, lift_ids);
  return fmt::format("{}: {}, {}, {}\n", level.name, count_rooms_and_doors(db, floor_id),
                     counted(level.network.waypoints.size(), "waypoint"),
                     counted(level.network.lanes.size(), "lane"));
}

std::string building_name(const Arguments& arguments, const rmf::Building& building) {
  if (arguments.has("--name")) return arguments.text("--name");
  if (!building.name.empty()) return building.name;
  const std::string file = std::filesystem::path(arguments.text("FILE")).filename().string();
  return file.substr(0, file.find('.', 1));
}

void import_building(const Arguments& arguments) {
  const double resolution = arguments.positive_number("--resolution");
  const std::optional<double> scale =
      arguments.has("--scale") ? std::optional(arguments.positive_number("--scale")) : std::nullopt;
  const rmf::Building building =
      rmf::read_building(read_yaml(arguments.text("FILE"), arguments.encoding()), scale);
  const std::string name = building_name(arguments, building);

  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  const int64_t building_id = db.query("SELECT errand._import_building($1)", {name}).value().integer();
  std::vector<int64_t> lift_ids;
  lift_ids.reserve(building.lifts.size());
  for (const rmf::Lift& lift : building.lifts) lift_ids.push_back(store_lift(db, building_id, lift));
  std::string summary = fmt::format("{}: {}, {}\n", name, counted(building.levels.size(), "floor"),
                                    counted(lift_ids.size(), "lift"));
  {
    Progress progress("Importing levels", building.levels.size());
    for (const rmf::Level& level : building.levels) {
      summary += store_level(db, building_id, level, building.lifts, lift_ids, resolution);
      progress.advance();
    }
  }
  transaction.commit();
  fmt::print("{}", summary);
}

const Registration kImportBuilding{
    {"import building",
     "Read an Open-RMF building: floors, walls, doors, lanes and lifts",
     "errand import building hotel.building.yaml",
     {positional("FILE", "A *.building.yaml of the traffic editor"),
      option("--name", "N", "The building's name; else the one in the file"),
      option("--resolution", "M", "Metres a grid cell", "0.05"),
      option("--scale", "M", "Metres a pixel of the reference level's drawing; else from measurements"),
      encoding_option()},
     import_building}};

}  // namespace
}  // namespace errand::cli
