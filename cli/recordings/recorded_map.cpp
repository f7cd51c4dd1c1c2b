#include "cli/recordings/recorded_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/io/words.h"
#include "cli/recordings/messages.h"

namespace errand::cli {
namespace {

grid::OccupancyGrid grid_of(const OccupancyGridMessage& message) {
  require(std::max(message.width, message.height) <= grid::kMaxSide, "the map is over 32000 cells a side");
  const auto [x, y, z, w] = message.origin.rotation;
  // The shortest decimal is what was meant: 0.05, not 0.05000000074505806.
  const double resolution = parse_number(fmt::format("{}", message.resolution)).value_or(0);
  const grid::Frame frame{static_cast<int>(message.width),
                          static_cast<int>(message.height),
                          resolution,
                          {message.origin.translation[0], message.origin.translation[1],
                           std::atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)}};
  grid::check_frame(frame);
  require(message.cells.size() == frame.size(),
          "the map's cells are not as many as its width and height call for");
  grid::OccupancyGrid map(frame, grid::kUnknown);
  std::ranges::transform(message.cells, map.cells.begin(),
                         [](uint8_t cell) { return cell <= grid::kOccupied ? cell : grid::kUnknown; });
  return map;
}

}  // namespace

RosMap read_recorded_map(const std::string& path, const std::string& topic) {
  Bag bag(path, {kOccupancyGridType});
  return read_recorded_map(bag, topic);
}

RosMap read_recorded_map(Bag& bag, const std::string& topic) {
  struct Latest {
    Message message;
    std::string bytes;
  };
  std::map<const Topic*, Latest> maps;
  while (const std::optional<Message> message = bag.next()) {
    Latest& latest = maps[message->topic];
    if (message->received < latest.message.received && latest.message.topic != nullptr) continue;
    latest = {*message, std::string(message->data)};
    latest.message.data = latest.bytes;
  }
  const Topic& chosen = bag.topics().choose({{kOccupancyGridType}, "--topic", topic, "/map"});
  const OccupancyGridMessage message = decode_occupancy_grid(maps.at(&chosen).message);
  if (chosen.name.ends_with("costmap")) {
    warn(fmt::format("{}: a costmap's walls are grown by the robot's radius already", chosen.where));
  }
  try {
    RosMap map;
    map.grid = grid_of(message);
    return map;
  } catch (const Error& error) {
    throw file_error(chosen.where, 0, error.what());
  }
}

}  // namespace errand::cli
