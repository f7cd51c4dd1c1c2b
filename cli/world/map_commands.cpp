// import map, import rooms and export map.
#include <fmt/format.h>

#include <filesystem>
#include <numeric>

#include "cli/database.h"
#include "cli/formats/geojson.h"
#include "cli/formats/moving_ai.h"
#include "cli/formats/ros_map.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/recordings/recorded_map.h"
#include "cli/world/floor.h"
#include "cli/world/import.h"

namespace errand::cli {
namespace {

grid::OccupancyGrid read_map(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
  if (is_bag(path)) return read_recorded_map(path, topic_argument(arguments)).grid;
  if (arguments.has("--topic")) throw UsageError("--topic is for bags only");
  if (has_image_extension(path)) {
    throw file_error(path, 0, "an image does not say how large its cells are", "Import the map's YAML file.");
  }
  std::string text = read_text(path, arguments.encoding(), 256 * kMebibyte);
  if (is_moving_ai_map(text)) return parse_moving_ai_map(text, path);
  RosMap map = read_ros_map(parse_yaml(std::move(text), path), path, arguments.has("--keep-unknown"));
  if (map.freed_grey > 0) {
    warn(
        fmt::format("free_thresh makes free floor of {} in the grey ({}) of unexplored space, as in Nav2; "
                    "--keep-unknown keeps grey unknown",
                    counted(map.freed_grey, "cell"), kUnexploredGrey));
  }
  return std::move(map.grid);
}

// Outlines that cross themselves are mended.
void store_rooms(connection::Connection& db, const std::string& floor,
                 const std::vector<RoomOutline>& rooms) {
  stored_frame(db, floor);  // Doors are derived from the map, so there must be one.
  std::vector<std::string> names;
  std::vector<std::string> kinds;
  std::vector<std::string> outlines;
  for (const RoomOutline& room : rooms) {
    names.push_back(room.name);
    kinds.push_back(room.kind);
    outlines.push_back(room.wkt);
  }
  std::vector<std::string> footprints;
  std::vector<std::string> off_map;
  for (const connection::Row room : db.query(R"(
      SELECT CASE WHEN valid THEN outline ELSE ST_CollectionExtract(ST_MakeValid(outline), 3) END AS footprint, reason,
        outline && (SELECT ST_Collect(bounds) FROM errand.tile WHERE floor_id = (SELECT errand.place_id($1, 'floor')))
          IS TRUE AS on_map
      FROM unnest($2::text[]::geometry[]) WITH ORDINALITY AS given (outline, seq), ST_IsValidDetail(outline) ORDER BY seq)",
                                             {floor, outlines})) {
    const std::string& name = names[footprints.size()];
    if (!room["reason"].is_null()) {
      warn(fmt::format("mended the outline of \"{}\": {}", name, room["reason"].text()));
    }
    if (!room["on_map"].boolean()) off_map.push_back(name);
    footprints.push_back(room["footprint"].text());
  }
  if (off_map.size() == rooms.size()) {
    throw Error(Fault::bad_argument, fmt::format("no room lies on the map of floor \"{}\"", floor),
                "Coordinates are the map's metres, not pixels or degrees.");
  }
  if (!off_map.empty()) warn(fmt::format("off the map: {}", fmt::join(off_map, ", ")));
  db.query("SELECT errand.set_rooms($1, $2, $3, $4::text[]::geometry[])", {floor, names, kinds, footprints});
}

// A line on how a map differs from the floor's stored one, if it has one and they differ.
std::string difference_to_stored(connection::Connection& db, int64_t floor_id, const std::string& floor,
                                 const grid::OccupancyGrid& map) {
  if (db.query("SELECT FROM errand.grid WHERE floor_id = $1", {floor_id}).empty()) return "";
  const auto described = [](const grid::Frame& frame) {
    return fmt::format("{} x {} cells of {} m from ({}, {}, {})", frame.width, frame.height, frame.resolution,
                       frame.origin.x, frame.origin.y, frame.origin.yaw);
  };
  const std::string last = described(stored_frame(db, floor));
  if (last != described(map.frame)) return fmt::format("the last map had {}\n", last);
  const std::vector<uint8_t> cells = stored_grid(db, floor).cells;
  const size_t changed = std::transform_reduce(cells.begin(), cells.end(), map.cells.begin(), size_t{0},
                                               std::plus(), std::not_equal_to());
  return changed == 0 ? "" : fmt::format("{} changed since the last map\n", counted(changed, "cell"));
}

// Heights are stored in a map's cells. They matter if a very low or a very tall robot meets another map.
void warn_of_lost_heights(connection::Connection& db, const std::string& floor) {
  const connection::Result matter = db.query(
      "SELECT count(DISTINCT md5(cells)) > 1 FROM unnest('{NULL, 0.01, 100}'::float8[]) AS tall, "
      "errand.floor_grid($1, tall)",
      {floor});
  if (matter.value().boolean()) warn("removed the floor's heights with its last map; import them again");
}

void import_map(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const std::string& rooms_from = arguments.text("--rooms");
  grid::OccupancyGrid map = read_map(arguments);
  settle_origin_yaw(arguments, map.frame.origin);
  std::vector<RoomOutline> rooms;
  if (rooms_from != "auto" && rooms_from != "none") {
    rooms = read_room_outlines(read_json(rooms_from, arguments.encoding()));
  }

  Import run(arguments);
  connection::Connection& db = run.db();
  const int64_t floor_id = run.claim_floor(floor);
  const std::string difference = difference_to_stored(db, floor_id, floor, map);
  warn_of_lost_heights(db, floor);
  store_grid(db, floor, map);
  if (rooms_from == "auto") db.query("SELECT errand.find_rooms($1)", {floor});
  if (!rooms.empty()) store_rooms(db, floor, rooms);
  if (rooms_from == "none") {
    // Doors that were derived from the old map may have been walled up, and others opened.
    db.query(
        "SELECT errand.find_doors($1) WHERE EXISTS "
        "(SELECT FROM errand.room_origin JOIN errand.rooms ON id = place_id WHERE floor_id = $2)",
        {floor, floor_id});
  }
  run.finish(fmt::format("{}: {} x {} cells of {} m, {}\n{}", floor, map.frame.width, map.frame.height,
                         map.frame.resolution, count_rooms_and_doors(db, floor_id), difference));
}

void import_rooms(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const std::vector<RoomOutline> rooms =
      read_room_outlines(read_json(arguments.text("FILE"), arguments.encoding()));
  Import run(arguments);
  const int64_t floor_id = run.claim_floor(floor);
  store_rooms(run.db(), floor, rooms);
  run.finish(fmt::format("{}: {}\n", floor, count_rooms_and_doors(run.db(), floor_id)));
}

void export_map(const Arguments& arguments) {
  const std::string& path = arguments.text("OUT");
  const std::string extension = ascii_lower(std::filesystem::path(path).extension().string());
  if (extension != ".yaml" && extension != ".yml") throw UsageError("OUT must end in .yaml");
  if (std::filesystem::is_directory(path)) throw file_error(path, 0, "this is a folder");
  const std::string image = write_ros_map(stored_grid(database(arguments), arguments.text("--floor")), path);
  fmt::print("wrote {} and {}\n", path, image);
}

const Registration kImportMap{
    {"import map",
     "Read a floor's map: ROS YAML and image, a ROS bag, or MovingAI",
     "errand import map office.yaml --floor L1 --rooms rooms.geojson",
     {positional("FILE", "A ROS map's YAML, a bag with an occupancy grid, or a MovingAI .map"),
      new_floor_option(),
      option("--rooms", "HOW", "auto finds rooms, none leaves them as they are; or a GeoJSON file", "auto"),
      flag("--keep-unknown", "Keep the grey (205) of unexplored space unknown, whatever free_thresh says"),
      topic_option(), ignore_yaw_option(), dry_run_option(), encoding_option()},
     import_map}};

const Registration kImportRooms{
    {"import rooms",
     "Read a floor's rooms from GeoJSON, and derive its doors",
     "errand import rooms rooms.geojson --floor L1",
     {positional("FILE", "Polygons in map metres, with the properties name and kind"), known_floor_option(),
      dry_run_option(), encoding_option()},
     import_rooms}};

const Registration kExportMap{
    {"export map",
     "Write a floor's map as ROS YAML and PGM",
     "errand export map --floor L1 office.yaml",
     {positional("OUT", "The YAML file; the image goes beside it"), known_floor_option()},
     export_map}};

}  // namespace
}  // namespace errand::cli
