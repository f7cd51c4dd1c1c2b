#include "cli/recordings/bag_scans.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <set>

#include "cli/recordings/robot_poses.h"
#include "cli/recordings/scratch_file.h"

namespace errand::cli {
namespace {

// The cosine of 20 degrees. A laser that is tilted more sees floor or ceiling within a few metres.
constexpr double kLevelEnough = 0.94;
// Metres that stand for a driver's range_max of zero or infinity.
constexpr double kUnstatedMaxRange = 1000;

// A scan whose ranges are in the scratch file.
struct WaitingScan {
  double stamp = 0;
  const std::string* frame = nullptr;
  size_t offset = 0;
  size_t beams = 0;
  mapping::Scan scan;
};

class BagScans : public ScanSource {
 public:
  BagScans(Bag& bag, const ScanOptions& options) {
    RobotPoses poses;
    std::map<const Topic*, std::vector<WaitingScan>> lasers;
    while (const std::optional<Message> message = bag.next()) {
      if (message->topic->type != kLaserScanType) {
        poses.add(*message);
      } else if (options.topic.empty() || message->topic->name == with_leading_slash(options.topic)) {
        lasers[message->topic].push_back(set_aside(decode_laser_scan(*message), options));
      }
    }
    const Topic& laser = bag.topics().choose({{kLaserScanType}, "--topic", options.topic, "/scan"});
    scans_ = std::move(lasers[&laser]);
    std::ranges::stable_sort(scans_, {}, &WaitingScan::stamp);
    frame_ = scans_[scans_.size() / 2].frame;
    poses.choose(bag.topics(), laser, *frame_, options.odometry);
    // A guess at the end of a cut-off bag would differ from what the whole one gives later.
    keep_placed_scans(poses, bag.cut_off() ? 0 : TransformTree::kOverrun, laser);
  }

  size_t expected() const override { return scans_.size(); }
  std::optional<mapping::Scan> next() override {
    if (read_ == scans_.size()) return std::nullopt;
    const WaitingScan& waiting = scans_[read_++];
    mapping::Scan scan = waiting.scan;
    scan.ranges.resize(waiting.beams);
    const std::string bytes = ranges_.read(waiting.offset, waiting.beams * sizeof(float));
    std::memcpy(scan.ranges.data(), bytes.data(), bytes.size());
    return scan;
  }

 private:
  WaitingScan set_aside(LaserScanMessage message, const ScanOptions& options) {
    WaitingScan waiting{message.header.stamp,
                        &*frames_.insert(message.header.frame).first,
                        ranges_.size(),
                        message.ranges.size(),
                        {}};
    waiting.scan.first_angle = message.angle_min;
    waiting.scan.angle_step = message.angle_increment;
    const bool states_max = message.range_max > 0 && message.range_max < kUnstatedMaxRange;
    waiting.scan.max_range = options.max_range.value_or(states_max ? message.range_max : kUnstatedMaxRange);
    // Drivers put their error codes below range_min.
    std::ranges::replace_if(
        message.ranges, [&](float range) { return range > 0 && range < message.range_min; }, 0.0F);
    ranges_.append(
        {reinterpret_cast<const char*>(message.ranges.data()), message.ranges.size() * sizeof(float)});
    return waiting;
  }

  // Throws the reason if the scan is of no use.
  void place(WaitingScan& waiting, const RobotPoses& poses, double overrun) const {
    require(waiting.frame == frame_, "their frame is not that of the topic's other scans");
    const std::optional<SensorPlace> found = poses.at(waiting.stamp, overrun);
    if (!found) throw Error(Fault::bad_argument, "tf or odometry gives no pose at the time of their stamps");
    require(std::abs(found->mount.uprightness) >= kLevelEnough,
            "the laser is tilted by more than 20 degrees");
    mapping::Scan& scan = waiting.scan;
    scan.odometry = found->robot;
    scan.mount = found->mount.pose;
    if (found->mount.uprightness < 0) {
      scan.first_angle = -scan.first_angle;
      scan.angle_step = -scan.angle_step;
    }
    mapping::Scan with_beams = scan;
    with_beams.ranges.resize(waiting.beams);
    mapping::check_scan(with_beams);
  }

  void keep_placed_scans(const RobotPoses& poses, double overrun, const Topic& laser) {
    std::map<std::string, size_t> left_out;
    std::vector<WaitingScan> placed;
    for (WaitingScan& waiting : scans_) {
      try {
        place(waiting, poses, overrun);
        placed.push_back(std::move(waiting));
      } catch (const Error& reason) {
        ++left_out[reason.what()];
      }
    }
    if (placed.empty())
      throw file_error(laser.where, 0, "none of the scans can be used: " + left_out.begin()->first);
    for (const auto& [reason, count] : left_out) {
      warn(fmt::format("{}: left out {} of {}: {}", laser.where, count, counted(scans_.size(), "scan"),
                       reason));
    }
    scans_ = std::move(placed);
  }

  ScratchFile ranges_;
  std::set<std::string> frames_;
  const std::string* frame_ = nullptr;
  std::vector<WaitingScan> scans_;
  size_t read_ = 0;
};

}  // namespace

MessageTypes scan_message_types() {
  return {kLaserScanType, kOdometryType, kTransformsType, kOldTransformsType};
}

std::unique_ptr<ScanSource> read_bag_scans(Bag& bag, const ScanOptions& options) {
  return std::make_unique<BagScans>(bag, options);
}

}  // namespace errand::cli
