#include "cli/vision/drive.h"

#include <algorithm>
#include <filesystem>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/recordings/bag.h"
#include "cli/vision/frame_source.h"
#include "lib/connection/bytea_array.h"
#include "lib/vision/borders.h"
#include "lib/vision/descriptor.h"

namespace errand::cli {
namespace {

bool holds_images(const std::string& folder) {
  std::error_code no_folder;
  return std::any_of(std::filesystem::directory_iterator(folder, no_folder), {},
                     [](const auto& entry) { return has_image_extension(entry.path()); });
}

std::unique_ptr<FrameSource> open_frames(const std::string& path, const std::string& topic) {
  if (!std::filesystem::exists(path)) throw file_error(path, 0, "there is no such folder or file");
  // Frames are often kept beside the bag that they were taken from.
  if (!holds_images(path) && is_bag(path)) return open_bag_frames(path, topic);
  // A GIF on its own is most likely animated.
  const bool is_still = has_image_extension(path) && !ascii_lower(path).ends_with(".gif");
  return std::filesystem::is_directory(path) || is_still ? open_images(path) : open_video(path);
}

SeenFrame see(const GreyImage& image, std::optional<vision::Lens> lens, double inset) {
  const vision::Frame frame(image.grey, image.width, image.height);
  const vision::Borders borders = vision::cut_borders(frame, inset);
  const vision::Projection means = vision::project(borders);
  return {vision::describe(frame, lens), {means.begin(), means.end()}, vision::unroll(borders)};
}

}  // namespace

Parameter frames_parameter() {
  return positional("FRAMES", "A folder of images, a video, or a ROS bag");
}

Parameter lens_option() {
  return option("--lens", "KIND", "plain, fisheye, or auto to tell by the dark corners of a fisheye", "auto");
}

std::optional<double> inset_argument(const Arguments& arguments) {
  if (!arguments.has("--inset")) return std::nullopt;
  const double inset = arguments.number("--inset");
  if (inset < 0 || inset >= 0.5) throw UsageError("--inset must be at least 0 and less than 0.5");
  return inset;
}

std::vector<SeenFrame> read_drive(const Arguments& arguments, double inset) {
  const std::string& kind = arguments.choice("--lens", {"auto", "plain", "fisheye"});
  const auto lens = kind == "auto" ? std::nullopt : std::optional(vision::lens_named(kind));
  const std::unique_ptr<FrameSource> source =
      open_frames(arguments.text("FRAMES"), topic_argument(arguments));
  Progress progress("reading frames", source->expected());
  std::vector<SeenFrame> drive;
  while (const std::optional<GreyImage> image = source->next()) {
    try {
      drive.push_back(see(*image, lens, inset));
    } catch (const Error& error) {
      throw file_error(source->name(), 0, error.what());
    }
    progress.advance();
  }
  return drive;
}

Placement placement_from(const connection::Row& match) {
  return {match["route"].optional_text(), match["position"].optional_real().value_or(0),
          match["confidence"].real()};
}

Placement place_window(connection::Connection& db, std::span<const SeenFrame> window,
                       const std::optional<std::string>& route, std::optional<double> spacing) {
  std::vector<std::span<const uint8_t>> descriptors;
  for (const SeenFrame& frame : window) descriptors.emplace_back(frame.descriptor);
  return placement_from(db.query("SELECT * FROM errand.match_frames($1, $2, spacing => $3)",
                                 {connection::bytea_array(descriptors), route, spacing})[0]);
}

}  // namespace errand::cli
