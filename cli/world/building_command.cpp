#include <fmt/format.h>

#include <filesystem>

#include "cli/database.h"
#include "cli/formats/rmf/floor_plan.h"
#include "cli/io/console.h"
#include "cli/world/floor.h"
#include "cli/world/import.h"
#include "cli/world/lane_store.h"
#include "cli/world/same_building.h"

namespace errand::cli {
namespace {

// PostGIS has the projections, so the program needs no copy of them.
class ServerProjection {
 public:
  explicit ServerProjection(const Arguments& arguments) : arguments_(arguments) {}

  Point operator()(int epsg, Point degrees) {
    const auto [known, is_new] = projected_.try_emplace({degrees.x, degrees.y});
    if (!is_new) return known->second;
    connection::Connection& db = database(arguments_);
    const connection::Transaction transaction(db);
    use_postgis(db);
    const connection::Result found = db.query(R"(
      SELECT ST_X(at), ST_Y(at) FROM spatial_ref_sys, ST_Transform(ST_Point($2, $3, 4326), srid) AS at
      WHERE srid = $1 AND proj4text ~ '[+]units=m( |$)')",
                                              {epsg, degrees.x, degrees.y});
    if (found.empty()) {
      throw Error(Fault::bad_argument,
                  fmt::format("EPSG:{} is not a projection in metres that PostGIS knows", epsg),
                  "Change the building's generate_crs, for instance to its UTM zone.");
    }
    return known->second = {found[0][0].real(), found[0][1].real()};
  }

 private:
  const Arguments& arguments_;
  std::map<std::pair<double, double>, Point> projected_;
};

std::string stored_path(connection::Connection& db, int64_t place_id) {
  return db.query("SELECT errand.place_path($1)", {place_id}).value().text();
}

void store_drawing(connection::Connection& db, const std::string& floor, const rmf::Level& level,
                   const grid::OccupancyGrid& map) {
  std::vector<std::string> names;
  std::vector<std::string> spans;
  for (const rmf::Door& door : level.doors) {
    names.push_back(door.name);
    spans.push_back(fmt::format("LINESTRING({} {},{} {})", door.span.from.x, door.span.from.y, door.span.to.x,
                                door.span.to.y));
  }
  std::vector<std::string> landmarks;
  for (const Waypoint& waypoint : level.network.waypoints) {
    if (!waypoint.numbered) landmarks.push_back(waypoint.name);
  }
  const grid::Frame& frame = map.frame;
  db.query("SELECT errand.import_drawing($1, $2, $3, $4, $5, $6, $7, $8, $9, $10::text[]::geometry[], $11)",
           {floor, map.cells, rmf::with_doors_shut(map, level).cells, frame.width, frame.height,
            frame.resolution, frame.origin.x, frame.origin.y, names, spans, landmarks});
}

int64_t store_lift(connection::Connection& db, const std::string& building, const rmf::Lift& lift) {
  return db
      .query(
          R"(SELECT errand.import_place($1, 'lift', $2,
                  ST_Translate(ST_Rotate(ST_Expand(ST_Point(0, 0), $6, $7), $5::float8), $3, $4)))",
          {lift.name, building, lift.pose.x, lift.pose.y, lift.pose.yaw, lift.half_size.x, lift.half_size.y})
      .value()
      .integer();
}

void store_landings(connection::Connection& db, const std::string& floor, const rmf::Level& level,
                    const std::vector<rmf::Lift>& lifts, const std::vector<int64_t>& lift_ids) {
  std::vector<std::string> landings;
  for (size_t index = 0; index < lifts.size(); ++index) {
    const auto stop = lifts[index].stops.find(level.name);
    if (stop == lifts[index].stops.end()) continue;
    std::vector<std::string> names;
    for (const size_t waypoint : stop->second.waypoints) {
      names.push_back(json_string(level.network.waypoints[waypoint].name));
    }
    landings.push_back(
        fmt::format(R"({{"lift": {}, "waypoints": [{}]}})", lift_ids[index], fmt::join(names, ",")));
  }
  db.query("SELECT errand.import_landings($1, 'Open-RMF lifts', $2)",
           {floor, fmt::format("[{}]", fmt::join(landings, ","))});
}

// Returns a line that says what the floor now has.
std::string store_level(connection::Connection& db, const std::string& building, const rmf::Level& level,
                        const std::vector<rmf::Lift>& lifts, const std::vector<int64_t>& lift_ids,
                        double resolution) {
  const int64_t floor_id = db.query("SELECT errand.import_place($1, 'floor', $2, z_min => $3)",
                                    {level.name, building, level.elevation})
                               .value()
                               .integer();
  const std::string floor = stored_path(db, floor_id);
  store_lanes(db, floor, kBuildingSource, level.network);
  if (const std::optional<grid::OccupancyGrid> map = rmf::draw_level(level, lifts, resolution)) {
    store_drawing(db, floor, level, *map);
  } else {
    warn(fmt::format("nothing is drawn on {}, so it gets no map", level.name));
  }
  store_landings(db, floor, level, lifts, lift_ids);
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
  const rmf::Building building = rmf::read_building(read_yaml(arguments.text("FILE"), arguments.encoding()),
                                                    scale, ServerProjection(arguments));
  const std::string name = building_name(arguments, building);

  Import run(arguments);
  connection::Connection& db = run.db();
  const int64_t building_id =
      db.query("SELECT errand.import_place($1, 'building')", {name}).value().integer();
  if (!arguments.has("--name") && !is_same_building(db, building_id, building)) {
    throw Error(
        Fault::wrong_state,
        fmt::format("the stored building \"{}\" looks like another one, which this file would replace", name),
        "Give this one a name of its own with --name. If it is the same building, give the stored name.");
  }
  run.watch_place(building_id);
  const std::string path = stored_path(db, building_id);
  std::vector<int64_t> lift_ids;
  lift_ids.reserve(building.lifts.size());
  for (const rmf::Lift& lift : building.lifts) lift_ids.push_back(store_lift(db, path, lift));
  std::string summary = fmt::format("{}: {}, {}\n", name, counted(building.levels.size(), "floor"),
                                    counted(lift_ids.size(), "lift"));
  {
    Progress progress("Importing levels", building.levels.size());
    for (const rmf::Level& level : building.levels) {
      summary += store_level(db, path, level, building.lifts, lift_ids, resolution);
      progress.advance();
    }
  }
  run.finish(summary);
}

const Registration kImportBuilding{
    {"import building",
     "Read an Open-RMF building: floors, walls, doors, lanes and lifts",
     "errand import building hotel.building.yaml",
     {positional("FILE", "A *.building.yaml of the traffic editor"),
      option("--name", "N", "The building's name; else the one in the file"),
      option("--resolution", "M", "Metres a grid cell", "0.05"),
      option("--scale", "M", "Metres a pixel of the reference level's drawing; else from measurements"),
      dry_run_option(), encoding_option()},
     import_building}};

}  // namespace
}  // namespace errand::cli
