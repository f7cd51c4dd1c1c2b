#include "cli/formats/ros_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

namespace fs = std::filesystem;

constexpr uint8_t kExploredWhite = 254;

std::string find_image(const Node& name, const std::string& yaml_path) {
  if (name.text().empty()) throw name.error("image is empty");
  const fs::path folder = fs::path(yaml_path).parent_path();
  const fs::path stated = folder / name.text();
  std::error_code absent;
  if (fs::exists(stated, absent)) return stated.string();
  // Map savers write the path they were given, which is wrong once the pair has moved to another machine.
  const fs::path beside = folder / name.text().substr(name.text().find_last_of("/\\") + 1);
  if (!fs::is_regular_file(beside, absent)) {
    throw name.error(fmt::format("the image {} does not exist", stated.string()));
  }
  warn(fmt::format("{} does not exist; reading {} instead", stated.string(), beside.string()));
  return beside.string();
}

Pose read_origin(const Node& yaml) {
  const std::span<const Node> parts = yaml["origin"].items();
  // With semicolons the commas are decimal, as in [-1,5; 2; 0], though YAML has split the list at them.
  std::string typed;
  for (const Node& part : parts) typed += (typed.empty() ? "" : ".") + part.text();
  if (const std::vector<std::string_view> fields = split(typed, ';'); fields.size() == 3) {
    const auto [x, y, yaw] =
        std::array{parse_number(fields[0]), parse_number(fields[1]), parse_number(fields[2])};
    if (x && y && yaw) return {*x, *y, *yaw};
  }
  if (parts.size() == 3) return {parts[0].number(), parts[1].number(), parts[2].number()};
  // Under a locale with decimal commas, map savers wrote [-1,5, 2,0, 0,0], which YAML takes for six numbers.
  if (parts.size() == 6 && yaml["resolution"].text().find(',') != std::string::npos) {
    const auto joined = [&](size_t at) {
      return parse_number(parts[at].text() + "." + parts[at + 1].text());
    };
    const auto [x, y, yaw] = std::array{joined(0), joined(2), joined(4)};
    if (x && y && yaw) return {*x, *y, *yaw};
  }
  throw yaml["origin"].error(fmt::format("origin takes 3 numbers (x, y, yaw), not {}", parts.size()));
}

struct MapShading {
  enum class Mode { trinary, scale, raw };

  Mode mode = Mode::trinary;
  bool negate = false;
  double free_threshold = 0;
  double occupied_threshold = 0;

  uint8_t cell_for(uint8_t shade) const;
};

MapShading::Mode read_mode(const Node& yaml) {
  const Node* mode = yaml.find("mode");
  const std::string name = mode == nullptr ? "trinary" : ascii_lower(trim(mode->text()));
  if (name == "trinary") return MapShading::Mode::trinary;
  if (name == "scale") return MapShading::Mode::scale;
  if (name == "raw") return MapShading::Mode::raw;
  throw yaml["mode"].error(fmt::format("mode is trinary, scale or raw, not {}", excerpt(name)));
}

// In single precision, as in Nav2, because a shade may lie right on a threshold.
uint8_t MapShading::cell_for(uint8_t shade) const {
  if (mode == Mode::raw) return shade <= grid::kOccupied ? shade : grid::kUnknown;
  const float brightness = static_cast<float>(shade) / 255.0F;
  const float occupancy = negate ? brightness : 1.0F - brightness;
  if (occupancy <= static_cast<float>(free_threshold)) return grid::kFree;
  if (occupancy >= static_cast<float>(occupied_threshold)) return grid::kOccupied;
  if (mode == Mode::trinary) return grid::kUnknown;
  const auto band = static_cast<float>(occupied_threshold - free_threshold);
  return static_cast<uint8_t>(std::lround((occupancy - static_cast<float>(free_threshold)) / band * 100.0F));
}

MapShading read_shading(const Node& yaml) {
  const MapShading::Mode mode = read_mode(yaml);
  if (mode == MapShading::Mode::raw) return {mode, false, 0, 0};
  const auto threshold = [&](const char* key) {
    const double value = yaml[key].number();
    if (value < 0 || value > 1) throw yaml[key].error(fmt::format("{} must be from 0 to 1", key));
    return value;
  };
  const Node* negate = yaml.find("negate");
  return {mode, negate != nullptr && negate->boolean(), threshold("free_thresh"),
          threshold("occupied_thresh")};
}

}  // namespace

MapPlacement read_placement(const Node& yaml, const std::string& yaml_path) {
  if (yaml.kind() != Node::Kind::map) throw yaml.error("this is not a ROS map YAML or a MovingAI map");
  if (yaml.find("levels") != nullptr) {
    throw yaml.error("this is an Open-RMF building, not a map", "Use `errand import building`.");
  }
  const double resolution = yaml["resolution"].number();
  if (resolution <= 0) throw yaml["resolution"].error("resolution must be above 0");
  const Pose origin = read_origin(yaml);
  return {find_image(yaml["image"], yaml_path), resolution, origin};
}

RosMap read_ros_map(const Node& yaml, const std::string& yaml_path, bool keep_grey_unknown) {
  const MapPlacement placement = read_placement(yaml, yaml_path);
  const MapShading shading = read_shading(yaml);
  const GreyImage image = read_grey_image(placement.image_path);
  const grid::Frame frame{image.width, image.height, placement.resolution, placement.origin};
  grid::check_frame(frame);

  std::array<uint8_t, 256> cell_for{};
  for (size_t shade = 0; shade < cell_for.size(); ++shade) {
    cell_for[shade] = shading.cell_for(static_cast<uint8_t>(shade));
  }
  const uint8_t grey = shading.negate ? 255 - kUnexploredGrey : kUnexploredGrey;
  if (keep_grey_unknown && shading.mode != MapShading::Mode::raw) cell_for[grey] = grid::kUnknown;
  const bool uses_alpha = !image.see_through.empty() && shading.mode != MapShading::Mode::raw;
  const bool frees_grey = cell_for[grey] == grid::kFree;

  RosMap map{{frame, grid::kUnknown}, 0};
  for (int row = 0; row < frame.height; ++row) {
    for (int x = 0; x < frame.width; ++x) {
      const size_t pixel = frame.index({x, row});
      if (uses_alpha && image.see_through[pixel]) continue;
      map.grid.at({x, frame.height - 1 - row}) = cell_for[image.grey[pixel]];
      map.freed_grey += frees_grey && image.grey[pixel] == grey ? 1 : 0;
    }
  }
  return map;
}

std::string write_ros_map(const grid::OccupancyGrid& map, const std::string& yaml_path) {
  const grid::Frame& frame = map.frame;
  // Trinary is what people expect to see; only raw keeps the probabilities in between.
  const bool trinary = std::ranges::all_of(map.cells, [](uint8_t cell) {
    return cell == grid::kFree || cell == grid::kOccupied || cell == grid::kUnknown;
  });
  const auto shade_for = [&](uint8_t cell) -> uint8_t {
    if (!trinary) return cell;
    if (cell == grid::kUnknown) return kUnexploredGrey;
    return cell == grid::kFree ? kExploredWhite : 0;
  };
  std::string image = fmt::format("P5\n{} {}\n255\n", frame.width, frame.height);
  for (int y = frame.height - 1; y >= 0; --y) {
    for (int x = 0; x < frame.width; ++x) image += static_cast<char>(shade_for(map.at({x, y})));
  }
  // YAML 1.1 readers take 1e-05 for text, and 1.0e-05 for a number.
  const auto real = [](double value) {
    std::string text = fmt::format("{}", value);
    return text.find('.') != std::string::npos ? text
                                               : text.insert(std::min(text.find('e'), text.size()), ".0");
  };
  const fs::path image_path = fs::path(yaml_path).replace_extension(".pgm");
  write_file(image_path.string(), image);
  write_file(yaml_path, fmt::format("image: {}\nmode: {}\nresolution: {}\norigin: [{}, {}, {}]\nnegate: 0\n"
                                    "occupied_thresh: 0.65\nfree_thresh: 0.196\n",
                                    json_string(image_path.filename().string()), trinary ? "trinary" : "raw",
                                    real(frame.resolution), real(frame.origin.x), real(frame.origin.y),
                                    real(frame.origin.yaw)));
  return image_path.string();
}

}  // namespace errand::cli
