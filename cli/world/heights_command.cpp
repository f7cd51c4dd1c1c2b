#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/formats/points.h"
#include "cli/formats/ros_map.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/world/floor.h"
#include "cli/world/import.h"

namespace errand::cli {
namespace {

// Three float8 each, in one array, which PostgreSQL holds to 1 GB in text form too.
constexpr size_t kMostHeightPoints = 12'000'000;

bool is_yaml_name(const std::string& path) {
  return ascii_lower(path).ends_with(".yaml") || ascii_lower(path).ends_with(".yml");
}

// A point at the middle of each of the floor's cells that something stands on. The image may have its own
// resolution: a cell takes the tallest pixel whose middle is in it, or else the pixel under its own middle.
std::vector<double> sample_height_image(const DeepImage& image, const grid::Frame& image_frame,
                                        const grid::Frame& floor, double white_height) {
  const auto shade_at = [&](grid::Cell cell) -> uint16_t {
    const size_t pixel = image_frame.index({cell.x, image.height - 1 - cell.y});
    return !image.see_through.empty() && image.see_through[pixel] ? 0 : image.grey[pixel];
  };
  std::vector<uint16_t> tallest(floor.size());
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const std::optional<grid::Cell> cell = floor.cell_at(image_frame.centre({x, y}));
      if (cell) tallest[floor.index(*cell)] = std::max(tallest[floor.index(*cell)], shade_at({x, y}));
    }
  }
  std::vector<double> points;
  for (int y = 0; y < floor.height; ++y) {
    for (int x = 0; x < floor.width; ++x) {
      const Point centre = floor.centre({x, y});
      const std::optional<grid::Cell> under = image_frame.cell_at(centre);
      const uint16_t shade = std::max(tallest[floor.index({x, y})], under ? shade_at(*under) : uint16_t{0});
      if (shade > 0) points.insert(points.end(), {centre.x, centre.y, white_height * shade / UINT16_MAX});
    }
  }
  return points;
}

std::vector<double> read_height_image(const Arguments& arguments, const grid::Frame& floor) {
  const std::string& path = arguments.text("FILE");
  const bool placed = is_yaml_name(path);
  MapPlacement placement = placed ? read_placement(read_yaml(path, arguments.encoding()), path)
                                  : MapPlacement{path, floor.resolution, floor.origin};
  if (placed) settle_origin_yaw(arguments, placement.origin);
  const DeepImage image = read_deep_image(placement.image_path);
  if (!placed && (image.width != floor.width || image.height != floor.height)) {
    throw file_error(path, 0,
                     fmt::format("the image is {} x {}, but the floor's map is {} x {}", image.width,
                                 image.height, floor.width, floor.height),
                     "Give a YAML file with image, resolution and origin to place it.");
  }
  return sample_height_image(image, {image.width, image.height, placement.resolution, placement.origin},
                             floor, arguments.positive_number("--max-height"));
}

// Leaves out the points that are off the map, and says so.
void keep_points_on(const grid::Frame& floor, std::vector<double>& points, const std::string& path) {
  if (points.empty()) throw file_error(path, 0, "the file holds no points");
  size_t kept = 0;
  for (size_t at = 0; at < points.size(); at += 3) {
    if (!floor.cell_at({points[at], points[at + 1]})) continue;
    for (size_t axis = 0; axis < 3; ++axis) points[kept++] = points[at + axis];
  }
  if (kept == 0)
    throw file_error(path, 0, "no point lies on the floor's map", "Points are in the map's metres.");
  if (kept < points.size())
    warn(fmt::format("left out {} off the map", counted((points.size() - kept) / 3, "point")));
  points.resize(kept);
}

void import_heights(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
  const std::string& floor = arguments.text("--floor");
  const bool is_image = has_image_extension(path) || is_yaml_name(path);
  if (is_image != arguments.has("--max-height")) {
    throw UsageError(is_image ? "a height image needs --max-height" : "--max-height is for images only");
  }
  Import run(arguments);
  connection::Connection& db = run.db();
  const grid::Frame frame = stored_frame(db, floor);
  std::vector<double> points =
      is_image ? read_height_image(arguments, frame)
               : parse_points(read_text(path, arguments.encoding(), 512 * kMebibyte), path);
  if (!is_image) keep_points_on(frame, points, path);
  if (points.size() / 3 > kMostHeightPoints) {
    throw file_error(path, 0, fmt::format("more than the limit of {} points", kMostHeightPoints),
                     "Thin them out, or import parts with --add.");
  }
  run.claim_floor(floor);
  db.query("SELECT errand.load_heights($1, $2, from_floor => $3, replace => $4)",
           {floor, points, is_image, !arguments.has("--add")});
  run.finish(
      fmt::format("{}: heights from {}\n", floor, counted(points.size() / 3, is_image ? "cell" : "point")));
}

const Registration kImportHeights{
    {"import heights",
     "Read how high things are: x y z points, or a height image",
     "errand import heights scan.xyz --floor L1",
     {positional("FILE", "x y z text, CSV or ASCII PCD; or an image, or a YAML that places one"),
      known_floor_option(), option("--max-height", "M", "For an image: the height that white stands for"),
      flag("--add", "Keep the heights of the cells that the file says nothing about"), ignore_yaw_option(),
      dry_run_option(), encoding_option()},
     import_heights}};

}  // namespace
}  // namespace errand::cli
