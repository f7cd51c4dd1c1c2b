#include "drivers/ros2/locator.h"

#include <fmt/core.h>

namespace errand::ros2 {
namespace {

// Odometry alone is trusted for this many seconds beyond the age at which a scan is stale.
constexpr double kCoastingSeconds = 1.5;

}  // namespace

Locator::Locator(Senses& senses, const Display& display, const Settings& settings)
    : senses_(senses), display_(display), settings_(settings), maps_(settings.db) {}

void Locator::place(const std::string& floor, const std::optional<Pose>& pose) {
  if (floor != maps_.floor()) {
    maps_.choose(floor);
    localizer_.reset();
    grid_ = {};
  }
  suggest(pose);
}

// What was found before no longer counts.
void Locator::suggest(const std::optional<Pose>& pose) {
  suggested_pose_ = last_pose_ = pose;
  fix_ = {};
  match_is_outdated_ = true;
}

void Locator::adopt(const FloorMap& map) {
  if (map.grid.frame == grid_.frame && map.grid.cells == grid_.cells) return;
  grid_ = map.grid;
  display_.show_map(grid_);
  localizer_ = std::make_shared<localization::Localizer>(map.field);
  suggest(last_pose_);
}

void Locator::tend() {
  if (std::exchange(odometry_epoch_, senses_.odometry().epoch()) != senses_.odometry().epoch())
    suggest(last_pose_);
  if (const std::optional<FloorMap> map = maps_.poll()) adopt(*map);
  if (const std::optional<Pose> clicked = senses_.take_initial_pose()) suggest(clicked);
  if (senses_.has_outside_localizer()) return;

  if (is_ready(match_)) {
    const Fix fix = match_.get();
    if (!match_is_outdated_) {
      fix_ = fix;
      since_fix_.restart();
      if (fix.correction) display_.show_correction(*fix.correction);
    }
  }
  if (const std::optional<Pose> now = pose()) last_pose_ = now;
  if (!match_.valid() && localizer_) match_next_scan();
}

void Locator::match_next_scan() {
  const std::optional<localization::Scan>& scan = senses_.scan();
  if (!scan || senses_.laser_trouble() ||
      std::exchange(matched_scan_, senses_.scan_number()) == senses_.scan_number())
    return;
  if (suggested_pose_) localizer_->set_pose(*suggested_pose_);
  suggested_pose_.reset();
  match_is_outdated_ = false;
  match_ = std::async(std::launch::async, [localizer = localizer_, scan = *scan] {
    localizer->update(scan);
    return Fix{localizer->pose_at(Pose{})};
  });
}

std::optional<Pose> Locator::correction() const {
  if (senses_.has_outside_localizer()) return senses_.outside_correction();
  return since_fix_.seconds() < settings_.stale + kCoastingSeconds ? fix_.correction : std::nullopt;
}

std::optional<Pose> Locator::pose() const {
  const std::optional<Pose> odometry_on_map = correction();
  if (!odometry_on_map || senses_.odometry_trouble()) return std::nullopt;
  return odometry_on_map->to_parent(senses_.odometry().present());
}

std::optional<std::string> Locator::trouble() const {
  if (correction()) return std::nullopt;
  if (senses_.has_outside_localizer())
    return fmt::format(R"(tf no longer places "{}" in "{}")", senses_.odom_frame(), settings_.map_frame);
  if (!localizer_) return maps_.failure().empty() ? "the map has not been read yet" : maps_.failure();
  return fmt::format("the robot is not sure where on {} it is; give it a pose in RViz, or drive it some way",
                     floor());
}

}  // namespace errand::ros2
