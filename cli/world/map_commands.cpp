// import map, import rooms and export map.
#include <fmt/format.h>

#include <filesystem>

#include "cli/database.h"
#include "cli/formats/geojson.h"
#include "cli/formats/moving_ai.h"
#include "cli/formats/ros_map.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/world/floor.h"

namespace errand::cli {
namespace {

grid::OccupancyGrid read_map(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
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

void store_rooms(connection::Connection& db, const std::string& floor,
                 const std::vector<RoomOutline>& rooms) {
  std::vector<std::string> names;
  std::vector<std::string> kinds;
  std::vector<std::string> footprints;
  for (const RoomOutline& room : rooms) {
    names.push_back(room.name);
    kinds.push_back(room.kind);
    footprints.push_back(room.wkt);
  }
  db.query("SELECT errand._import_rooms($1, $2, $3, $4)", {floor, names, kinds, footprints});
}

void import_map(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const std::string& rooms_from = arguments.text("--rooms");
  const grid::OccupancyGrid map = read_map(arguments);
  std::vector<RoomOutline> rooms;
  if (rooms_from != "auto" && rooms_from != "none") {
    rooms = read_room_outlines(read_json(rooms_from, arguments.encoding()));
  }

  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  const int64_t floor_id = claim_floor(db, floor);
  store_grid(db, floor, map);
  if (rooms_from == "auto") db.query("SELECT errand.find_rooms($1)", {floor});
  if (!rooms.empty()) store_rooms(db, floor, rooms);
  if (rooms_from == "none") {
    // Doors that were derived from the old map may have been walled up, and others opened.
    db.query(
        "SELECT errand.find_doors($1) FROM errand.room_origin WHERE errand._floor_of(place_id) = $2 LIMIT 1",
        {floor, floor_id});
  }
  const std::string summary = count_rooms_and_doors(db, floor_id);
  transaction.commit();
  fmt::print("{}: {} x {} cells of {} m, {}\n", floor, map.frame.width, map.frame.height,
             map.frame.resolution, summary);
}

void import_rooms(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const std::vector<RoomOutline> rooms =
      read_room_outlines(read_json(arguments.text("FILE"), arguments.encoding()));
  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  const int64_t floor_id = claim_floor(db, floor);
  store_rooms(db, floor, rooms);
  const std::string summary = count_rooms_and_doors(db, floor_id);
  transaction.commit();
  fmt::print("{}: {}\n", floor, summary);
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
     "Read a floor's map: ROS YAML and image, or MovingAI",
     "errand import map office.yaml --floor L1 --rooms rooms.geojson",
     {positional("FILE", "A ROS map's YAML, or a MovingAI .map"), new_floor_option(),
      option("--rooms", "HOW", "auto finds rooms, none leaves them as they are; or a GeoJSON file", "auto"),
      flag("--keep-unknown", "Keep the grey (205) of unexplored space unknown, whatever free_thresh says"),
      encoding_option()},
     import_map}};

const Registration kImportRooms{
    {"import rooms",
     "Read a floor's rooms from GeoJSON, and derive its doors",
     "errand import rooms rooms.geojson --floor L1",
     {positional("FILE", "Polygons in map metres, with the properties name and kind"), known_floor_option(),
      encoding_option()},
     import_rooms}};

const Registration kExportMap{
    {"export map",
     "Write a floor's map as ROS YAML and PGM",
     "errand export map --floor L1 office.yaml",
     {positional("OUT", "The YAML file; the image goes beside it"), known_floor_option()},
     export_map}};

}  // namespace
}  // namespace errand::cli
