#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/recordings/topic_option.h"
#include "lib/connection/connection.h"

// What the teach and localize commands share.
namespace errand::cli {

// All that either method keeps of a frame.
struct SeenFrame {
  std::vector<uint8_t> descriptor;
  std::vector<float> projection;
  std::vector<uint8_t> borders;
};

Parameter frames_parameter();
Parameter lens_option();
std::optional<double> inset_argument(const Arguments& arguments);

// Reads FRAMES, and of a bag the topic that topic_option() names, with a progress bar. There is at least one.
std::vector<SeenFrame> read_drive(const Arguments& arguments, double inset);

// A window's last frame, as the database placed it.
struct Placement {
  std::optional<std::string> route;
  double position = 0;
  double confidence = 0;
};

Placement placement_from(const connection::Row& match);
// By the default method.
Placement place_window(connection::Connection& db, std::span<const SeenFrame> window,
                       const std::optional<std::string>& route, std::optional<double> spacing);

}  // namespace errand::cli
