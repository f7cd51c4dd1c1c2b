#include "cli/localization/localize_scans.h"

#include <fmt/core.h>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/mapping/scan_options.h"
#include "cli/world/floor.h"
#include "lib/localization/localizer.h"

namespace errand::cli {

std::vector<Parameter> with_laser_options(std::vector<Parameter> parameters) {
  parameters.push_back(
      option("--scans", "FILE", "In place of FRAMES: a ROS bag or CARMEN log with laser scans"));
  parameters.push_back(option("--floor", "F", "With --scans: the floor on whose map to look"));
  parameters.push_back(
      option("--start", "X,Y,YAW", "With --scans: about where the first was taken, if known"));
  return with_scan_options(std::move(parameters));
}

void localize_scans(const Arguments& arguments) {
  if (!arguments.has("--floor")) throw UsageError("--scans needs --floor");
  const std::vector<double> start =
      arguments.has("--start") ? arguments.numbers("--start", 3) : std::vector<double>();
  const ScanOptions options = scan_options(arguments);
  localization::Localizer localizer(
      localization::likelihood_field(stored_grid(database(arguments), arguments.text("--floor"))));
  if (!start.empty()) localizer.set_pose({start[0], start[1], start[2]});

  const std::unique_ptr<ScanSource> scans = open_scans(arguments.text("--scans"), options);
  std::string table = "scan,x,y,yaw,confidence\n";
  bool any_placed = false;
  {
    Progress progress("placing scans", scans->expected());
    for (size_t number = 0; auto scan = scans->next(); ++number, progress.advance()) {
      const auto [pose, confidence] =
          localizer.update({scan->odometry, scan->mount, scan->first_angle, scan->angle_step, scan->max_range,
                            std::move(scan->ranges)});
      const std::string place =
          pose ? fmt::format("{:.3f},{:.3f},{:.4f}", pose->x, pose->y, pose->yaw) : ",,";
      table += fmt::format("{},{},{:.3f}\n", number, place, confidence);
      any_placed = any_placed || pose;
    }
  }
  if (!any_placed)
    warn("no scan could be placed: is this the right floor? --start helps where places look alike");
  fmt::print("{}", table);
}

}  // namespace errand::cli
