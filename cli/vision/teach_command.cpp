#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/vision/drive.h"
#include "lib/base/error.h"
#include "lib/vision/borders.h"
#include "lib/vision/descriptor.h"

namespace errand::cli {
namespace {

// Frames. Shorter windows take too many untaught places for taught.
constexpr size_t kRefreshWindow = 10;
// A frame that is replaced by a wrong one stays wrong, so a refresh asks for more than an answer does.
constexpr double kRefreshConfidence = 0.9;

bool is_featureless(const SeenFrame& frame) {
  return vision::Descriptor(frame.descriptor).featureless();
}

vision::Lens lens_of(const std::vector<SeenFrame>& drive) {
  std::vector<vision::Descriptor> descriptors;
  descriptors.reserve(drive.size());
  for (const SeenFrame& frame : drive) descriptors.emplace_back(frame.descriptor);
  return vision::usual_lens(descriptors);
}

void teach_anew(const Arguments& arguments, const std::string& route, double spacing) {
  const double inset = inset_argument(arguments).value_or(vision::kDefaultInset);
  connection::Connection& db = database(arguments);
  const std::vector<SeenFrame> drive = read_drive(arguments, inset);

  connection::Transaction transaction(db);
  if (!db.query("SELECT FROM errand.camera_route WHERE name = $1 AND floor_id IS NOT NULL", {route})
           .empty()) {
    warn("the new frames are on no floor until errand.lay_route is called");
  }
  const int64_t id = db.query("SELECT errand.begin_route($1, $2)", {route, inset}).value().integer();
  const vision::Lens lens = lens_of(drive);
  size_t next = 0;
  db.copy_in("COPY errand.route_frame (route_id, position, descriptor, projection, borders) FROM STDIN",
             [&](connection::Parameters& row) {
               if (next == drive.size()) return false;
               const SeenFrame& frame = drive[next];
               // Twelve digits make frame 3 at 0.1 m lie at 0.3.
               row = {id, fmt::format("{:.12g}", static_cast<double>(next++) * spacing),
                      vision::Descriptor(frame.descriptor).without_sidesteps(lens), frame.projection,
                      frame.borders};
               return true;
             });
  transaction.commit();

  if (const auto blank = static_cast<size_t>(std::ranges::count_if(drive, is_featureless)); blank > 0) {
    warn(fmt::format("nothing can be seen in {}", counted(blank, "frame")));
  }
  fmt::print("{}: {}, {:.6g} m\n", route, counted(drive.size(), "frame"),
             static_cast<double>(drive.size() - 1) * spacing);
}

void refresh_route(const Arguments& arguments, const std::string& route, double spacing) {
  if (arguments.has("--inset")) throw UsageError("--refresh keeps the route's inset");
  connection::Connection& db = database(arguments);
  db.query("SELECT FROM errand.route_pose($1, 0)", {route});  // refuses an unknown name, and suggests others
  connection::Transaction transaction(db);
  const double inset =
      db.query("SELECT inset FROM errand.camera_route WHERE name = $1 FOR UPDATE", {route}).value().real();
  const std::vector<SeenFrame> drive = read_drive(arguments, inset);

  // All are placed before any is stored, or each would be drawn to the one before it.
  std::map<double, const SeenFrame*> fresh;
  Progress progress("placing frames", drive.size());
  for (size_t end = 1; end <= drive.size(); ++end, progress.advance()) {
    const Placement placed =
        place_window(db, std::span(drive).first(end).last(std::min(end, kRefreshWindow)), route, spacing);
    if (placed.confidence >= kRefreshConfidence && !is_featureless(drive[end - 1])) {
      fresh.emplace(placed.position, &drive[end - 1]);
    }
  }
  if (fresh.empty()) {
    throw Error(Fault::wrong_state, fmt::format("no frame could be placed on route \"{}\"", route),
                "Without --refresh, the frames replace the whole route.");
  }
  for (const auto& [position, frame] : fresh) {
    db.query("SELECT errand.add_route_frame($1, $2, $3, $4, $5)",
             {route, position, frame->descriptor, frame->projection, frame->borders});
  }
  transaction.commit();
  fmt::print("{}: refreshed {}\n", route, counted(fresh.size(), "frame"));
}

void teach(const Arguments& arguments) {
  const double spacing = arguments.positive_number("--spacing");
  if (spacing < 1e-6 || spacing > 1000) throw UsageError("--spacing must be from 0.000001 to 1000 metres");
  (arguments.has("--refresh") ? refresh_route : teach_anew)(arguments, arguments.text("ROUTE"), spacing);
}

const Registration kTeach{
    {"teach",
     "Store what a camera saw along a route",
     "errand teach east-corridor frames/ --spacing 0.1",
     {positional("ROUTE", "Its name. A route of that name is replaced"), frames_parameter(),
      required_option("--spacing", "M", "Metres from one frame to the next"),
      flag("--refresh", "Replace only the route's frames that these are matched to, and keep their poses"),
      option("--inset", "SHARE",
             "For the projection method: how far inside the frame its rectangle is; 0.25 if not given"),
      topic_option(), lens_option()},
     teach}};

}  // namespace
}  // namespace errand::cli
