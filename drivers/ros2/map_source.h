#pragma once

#include <future>
#include <memory>
#include <optional>
#include <string>

#include "lib/localization/localizer.h"
#include "lib/program/stopwatch.h"

namespace errand::ros2 {

template <typename Result>
bool is_ready(const std::future<Result>& future) {
  return future.valid() && future.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

struct FloorMap {
  grid::OccupancyGrid grid;
  std::shared_ptr<const localization::LikelihoodField> field;
};

// Reads a floor's map from the database, and again when it changes. It does so on a thread of its own, so
// that a slow or absent server never holds up the wheels.
class MapSource {
 public:
  explicit MapSource(std::string db) : db_(std::move(db)) {}

  const std::string& floor() const { return floor_; }
  void choose(const std::string& floor);
  // Call it often. It gives each new map of the chosen floor once.
  std::optional<FloorMap> poll();
  // Why the last reading failed, if it did.
  const std::string& failure() const { return failure_; }

 private:
  struct Reading {
    std::string version;
    std::optional<FloorMap> map;  // none if the version is the known one
    std::string failure;
  };

  static Reading read(const std::string& db, const std::string& floor, const std::string& known_version);

  std::string db_;
  std::string floor_;
  std::string version_;
  std::string failure_;
  std::optional<program::Stopwatch> since_read_;
  std::future<Reading> reading_;
};

}  // namespace errand::ros2
