#include <fmt/core.h>

#include <algorithm>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/io/csv.h"
#include "cli/localization/localize_scans.h"
#include "cli/vision/drive.h"
#include "cli/vision/pictures.h"
#include "lib/vision/borders.h"
#include "lib/vision/matcher.h"
#include "lib/vision/projection.h"

namespace errand::cli {
namespace {

struct LocalizeOptions {
  bool by_projection = false;
  size_t window = 0;
  std::optional<std::string> route;
  std::optional<double> spacing;
  std::optional<double> inset;
  bool poses = false;
};

LocalizeOptions localize_options(const Arguments& arguments) {
  LocalizeOptions options;
  options.by_projection = arguments.choice("--method", {"default", "projection"}) == "projection";
  options.window = arguments.integer(
      "--window", 1, options.by_projection ? vision::kLongestProjectionWindow : vision::kLongestWindow);
  if (arguments.has("--route")) options.route = arguments.text("--route");
  if (arguments.has("--spacing")) options.spacing = arguments.positive_number("--spacing");
  options.inset = inset_argument(arguments);
  options.poses = arguments.has("--poses");
  if (options.by_projection && options.spacing)
    throw UsageError("the projection method needs frames at the taught spacing");
  if (arguments.has("--errors") && !(options.by_projection && options.route)) {
    throw UsageError("--errors needs --method projection and --route");
  }
  return options;
}

// Frames must be cut by the rectangle that the routes were taught with.
double taught_inset(connection::Connection& db, const LocalizeOptions& options) {
  // Refuses a route that does not exist, before any frame is read.
  db.query("SELECT FROM errand.route_pose($1, 0)", {options.route});
  const connection::Result insets = db.query(
      "SELECT DISTINCT inset FROM errand.camera_route WHERE name = coalesce($1, name) AND inset = "
      "coalesce($2, inset)",
      {options.route, options.inset});
  if (insets.empty()) {
    warn(options.inset ? "no route has been taught with that inset" : "no route has been taught");
    return options.inset.value_or(vision::kDefaultInset);
  }
  if (options.by_projection && insets.size() > 1) {
    throw Error(Fault::ambiguous, "the routes were taught with different rectangles",
                "Choose with --inset or --route.");
  }
  return insets.value().real();
}

std::vector<float> joined_projections(std::span<const SeenFrame> frames) {
  std::vector<float> values;
  for (const SeenFrame& frame : frames)
    values.insert(values.end(), frame.projection.begin(), frame.projection.end());
  return values;
}

std::string pose_columns(connection::Connection& db, const Placement& placed, const SeenFrame& frame) {
  const connection::Result poses =
      db.query("SELECT * FROM errand.route_pose($1, $2, $3) WHERE floor IS NOT NULL",
               {placed.route, placed.position, frame.descriptor});
  if (poses.empty()) return ",,,,";
  const connection::Row pose = poses[0];
  return fmt::format(",{},{:.3f},{:.3f},{:.3f}", csv_field(pose["floor"].text()), pose["x"].real(),
                     pose["y"].real(), pose["yaw"].real());
}

void localize_frames(const Arguments& arguments) {
  const LocalizeOptions options = localize_options(arguments);
  connection::Connection& db = database(arguments);
  const double inset = taught_inset(db, options);
  const std::vector<SeenFrame> drive = read_drive(arguments, inset);
  const size_t length = std::min(options.window, drive.size());
  if (length < options.window)
    warn(fmt::format("the window is cut to the {} of the drive", counted(length, "frame")));

  std::string table =
      options.poses ? "frame,route,position,confidence,floor,x,y,yaw\n" : "frame,route,position,confidence\n";
  {
    Progress progress("placing frames", drive.size() - length + 1);
    for (size_t last = length - 1; last < drive.size(); ++last, progress.advance()) {
      const auto window = std::span(drive).subspan(last + 1 - length, length);
      const Placement placed =
          options.by_projection
              ? placement_from(db.query("SELECT * FROM errand.match_projections($1, $2, $3)",
                                        {joined_projections(window), options.route, inset})[0])
              : place_window(db, window, options.route, options.spacing);
      const std::string place =
          placed.route ? fmt::format("{},{:.12g}", csv_field(*placed.route), placed.position) : ",";
      table += fmt::format("{},{},{:.3f}{}\n", last, place, placed.confidence,
                           options.poses ? pose_columns(db, placed, drive[last]) : "");
    }
  }
  if (arguments.has("--errors")) {
    save_route_picture(db.query_binary("SELECT * FROM errand.error_image($1, $2, $3)",
                                       {joined_projections(drive), options.route, length}),
                       arguments.text("--route"), arguments.text("--errors"));
  }
  fmt::print("{}", table);
}

std::vector<Parameter> camera_options() {
  return {option("--window", "W", "How many frames, up to the present one, each answer rests on", "10"),
          option("--method", "NAME", "default, or projection for the means of four lines in each frame",
                 "default"),
          option("--route", "ROUTE", "Look only on this route"),
          option("--spacing", "M", "Metres from one frame to the next, if not about as taught"),
          flag("--poses", "Add floor, x, y and yaw, for routes that lie on a floor"),
          option("--inset", "SHARE", "Projection method: look only on the routes taught with this inset"),
          option("--errors", "OUT.png",
                 "Projection method: draw the error of each frame at each position of --route"),
          lens_option()};
}

void localize(const Arguments& arguments) {
  const bool by_laser = arguments.has("--scans");
  if (by_laser == arguments.has("FRAMES")) throw UsageError("give either FRAMES or --scans");
  for (const Parameter& other : by_laser ? camera_options() : with_laser_options({})) {
    if (other.name == topic_option().name || !arguments.has(other.name)) continue;
    if (arguments.text(other.name) != other.fallback)
      throw UsageError(fmt::format("{} goes with {}", other.name, by_laser ? "FRAMES" : "--scans"));
  }
  (by_laser ? localize_scans : localize_frames)(arguments);
}

std::vector<Parameter> localize_parameters() {
  std::vector<Parameter> parameters = camera_options();
  parameters.insert(parameters.begin(), frames_parameter());
  parameters.front().kind = Parameter::Kind::optional;
  return with_laser_options(std::move(parameters));
}

const Registration kLocalize{
    {"localize", "Say where each camera frame or laser scan of a drive was taken, as CSV",
     "errand localize drive.mp4 --window 10\n  errand localize --scans drive.mcap --floor L1",
     localize_parameters(), localize}};

}  // namespace
}  // namespace errand::cli
