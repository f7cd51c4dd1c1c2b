// import keepout and import speed: the masks of Nav2's costmap filters.
#include <fmt/format.h>

#include "cli/formats/mask.h"
#include "cli/formats/ros_map.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/world/floor.h"
#include "cli/world/import.h"

namespace errand::cli {
namespace {

// Enough for anything drawn; a photograph or a noisy map would keep the server busy for minutes.
constexpr size_t kMostMaskBoxes = 200'000;
constexpr const char* kMaskSource = "Nav2 mask";

struct MaskZone {
  std::vector<int32_t> boxes;
  std::optional<double> speed_limit;
  std::optional<double> speed_share;
};

struct Mask {
  grid::Frame frame;
  std::map<uint8_t, std::vector<int32_t>> boxes;
};

Mask read_mask(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
  const RosMap map = read_ros_map(read_yaml(path, arguments.encoding()), path, false);
  Mask mask{map.grid.frame, boxes_by_value(map.grid)};
  settle_origin_yaw(arguments, mask.frame.origin);
  size_t count = 0;
  for (const auto& [value, corners] : mask.boxes) count += corners.size() / 4;
  if (count > kMostMaskBoxes) {
    throw file_error(path, 0,
                     fmt::format("the mask takes more than the limit of {} rectangles", kMostMaskBoxes));
  }
  return mask;
}

// Replaces the zones of this kind that an earlier mask gave the floor.
void store_zones(const Arguments& arguments, const std::string& kind, const grid::Frame& frame,
                 const std::vector<MaskZone>& zones) {
  Import run(arguments);
  connection::Connection& db = run.db();
  const int64_t floor_id = run.claim_floor(arguments.text("--floor"));
  db.query("DELETE FROM errand.zone WHERE floor_id = $1 AND kind = $2 AND source = $3",
           {floor_id, kind, kMaskSource});
  size_t count = 0;
  for (const MaskZone& zone : zones) {
    // The union is taken in whole cells, where it is exact.
    count += db.query(R"(
      INSERT INTO errand.zone (floor_id, kind, source, speed_limit, speed_share, area)
      SELECT $1, $2, $3, $4, $5,
        ST_Affine(ST_Simplify(part.geom, 0), $7::float8 * cos($10), -$7 * sin($10), $7 * sin($10), $7 * cos($10), $8, $9)
      FROM ST_Dump((
        SELECT ST_Union(ST_MakeEnvelope(($6::integer[])[n], $6[n + 1], $6[n + 2], $6[n + 3]))
        FROM generate_series(1, cardinality($6::integer[]), 4) AS n)) AS part)",
                      {floor_id, kind, kMaskSource, zone.speed_limit, zone.speed_share, zone.boxes,
                       frame.resolution, frame.origin.x, frame.origin.y, frame.origin.yaw})
                 .affected();
  }
  run.finish(fmt::format("{}: {}\n", arguments.text("--floor"),
                         counted(count, kind == "speed" ? "speed zone" : "keep-out zone")));
}

void import_keepout(const Arguments& arguments) {
  Mask mask = read_mask(arguments);
  std::vector<MaskZone> zones;
  if (mask.boxes.contains(grid::kOccupied)) zones.push_back({std::move(mask.boxes[grid::kOccupied]), {}, {}});
  if (mask.boxes.size() > zones.size()) {
    warn("left out the mask's values below 100, which Nav2 takes as a preference and not as a ban");
  }
  store_zones(arguments, "keep_out", mask.frame, zones);
}

void import_speed(const Arguments& arguments) {
  const bool in_percent = arguments.choice("--unit", {"percent", "m/s"}) == "percent";
  if (!in_percent && !(arguments.has("--base") && arguments.has("--multiplier"))) {
    throw UsageError("--unit m/s needs --base and --multiplier");
  }
  const double base = arguments.has("--base") ? arguments.number("--base") : 100;
  const double multiplier = arguments.has("--multiplier") ? arguments.number("--multiplier") : -1;
  Mask mask = read_mask(arguments);
  std::vector<MaskZone> zones;
  for (auto& [value, boxes] : mask.boxes) {
    const double limit = base + multiplier * value;
    if (limit < 0 || (in_percent && limit > 100)) {
      warn(
          fmt::format("the mask's value {} gives a limit of {}, which Nav2 takes as no limit", value, limit));
    } else if (limit > 0) {  // In Nav2 a limit of 0 means none.
      MaskZone& zone = zones.emplace_back(MaskZone{std::move(boxes), {}, {}});
      (in_percent ? zone.speed_share : zone.speed_limit) = in_percent ? limit / 100 : limit;
    }
  }
  store_zones(arguments, "speed", mask.frame, zones);
}

const Registration kImportKeepout{{"import keepout",
                                   "Read a Nav2 keep-out mask",
                                   "errand import keepout depot_keepout.yaml --floor L1",
                                   {positional("FILE", "The mask's YAML"), new_floor_option(),
                                    ignore_yaw_option(), dry_run_option(), encoding_option()},
                                   import_keepout}};

const Registration kImportSpeed{
    {"import speed",
     "Read a Nav2 speed mask: limit = base + multiplier x value",
     "errand import speed depot_speed.yaml --floor L1",
     {positional("FILE", "The mask's YAML"), new_floor_option(),
      option("--unit", "UNIT", "percent of the robot's top speed, or m/s", "percent"),
      option("--base", "B", "As in Nav2's filter info; 100 for percent"),
      option("--multiplier", "K", "As in Nav2's filter info; -1 for percent"), ignore_yaw_option(),
      dry_run_option(), encoding_option()},
     import_speed}};

}  // namespace
}  // namespace errand::cli
