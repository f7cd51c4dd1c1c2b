#include "drivers/ros2/map_source.h"

#include <fmt/core.h>

#include "lib/base/error.h"
#include "lib/connection/connection.h"

namespace errand::ros2 {
namespace {

constexpr double kSecondsBetweenReadings = 10;
constexpr double kReplySeconds = 60;

}  // namespace

MapSource::Reading MapSource::read(const std::string& db, const std::string& floor,
                                   const std::string& known_version) {
  try {
    connection::Connection server(db, {{"application_name", "errand-ros2"}, {"connect_timeout", "5"}});
    server.set_reply_timeout(kReplySeconds);
    // Whatever replaces a floor's cells writes its row of errand.grid.
    const std::string version =
        server.query("SELECT concat('v', string_agg(xmin::text, ' ' ORDER BY floor_id)) FROM errand.grid")
            .value()
            .text();
    if (version == known_version) return {version, std::nullopt, ""};
    const connection::Result found = server.query_binary("SELECT * FROM errand.floor_grid($1)", {floor});
    if (found.empty()) throw Error(Fault::wrong_state, "it has none");
    const connection::Row row = found[0];
    FloorMap map;
    map.grid.frame = {static_cast<int>(row["width"].integer()),
                      static_cast<int>(row["height"].integer()),
                      row["resolution"].real(),
                      {row["origin_x"].real(), row["origin_y"].real(), row["yaw"].real()}};
    map.grid.cells = row["cells"].bytes();
    map.field = localization::likelihood_field(map.grid);
    return {version, std::move(map), ""};
  } catch (const std::exception& error) {
    return {known_version, std::nullopt, fmt::format("cannot read the map of {}: {}", floor, error.what())};
  }
}

void MapSource::choose(const std::string& floor) {
  floor_ = floor;
  version_.clear();
  failure_.clear();
  since_read_.reset();
}

std::optional<FloorMap> MapSource::poll() {
  if (is_ready(reading_)) {
    Reading reading = reading_.get();
    // Another floor was chosen meanwhile.
    if (!since_read_) return std::nullopt;
    version_ = reading.version;
    failure_ = reading.failure;
    return std::move(reading.map);
  }
  if (!floor_.empty() && !reading_.valid() &&
      (!since_read_ || since_read_->seconds() > kSecondsBetweenReadings)) {
    reading_ = std::async(std::launch::async, read, db_, floor_, version_);
    since_read_.emplace();
  }
  return std::nullopt;
}

}  // namespace errand::ros2
