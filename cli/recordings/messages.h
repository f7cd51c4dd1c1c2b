#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/recordings/bag_file.h"

// The ROS messages that errand reads, from ROS 1's serialisation or ROS 2's CDR. Views point into the
// message.
namespace errand::cli {

constexpr std::string_view kLaserScanType = "sensor_msgs/LaserScan";
constexpr std::string_view kOdometryType = "nav_msgs/Odometry";
constexpr std::string_view kTransformsType = "tf2_msgs/TFMessage";
constexpr std::string_view kOldTransformsType = "tf/tfMessage";
constexpr std::string_view kOccupancyGridType = "nav_msgs/OccupancyGrid";
constexpr std::string_view kImageType = "sensor_msgs/Image";
constexpr std::string_view kCompressedImageType = "sensor_msgs/CompressedImage";

struct Header {
  double stamp = 0;   // seconds; when the message was received, if its sender gave no time
  std::string frame;  // without the leading slash that tf ignores
};

struct Transform {
  std::array<double, 3> translation{};
  std::array<double, 4> rotation{0, 0, 0, 1};  // a quaternion: x, y, z, w

  bool operator==(const Transform&) const = default;
};

// Where the frame `child` is in the header's.
struct StampedTransform {
  Header header;
  std::string child;
  Transform transform;
};

struct LaserScanMessage {
  Header header;
  float angle_min = 0;
  float angle_increment = 0;
  float range_min = 0;
  float range_max = 0;
  std::vector<float> ranges;
};

struct OccupancyGridMessage {
  Header header;
  float resolution = 0;
  uint32_t width = 0;
  uint32_t height = 0;
  Transform origin;
  std::string_view cells;
};

struct ImageMessage {
  uint32_t height = 0;
  uint32_t width = 0;
  std::string_view encoding;
  bool big_endian = false;
  uint32_t step = 0;  // bytes from one row to the next
  std::string_view pixels;
};

LaserScanMessage decode_laser_scan(const Message& message);
StampedTransform decode_odometry(const Message& message);
std::vector<StampedTransform> decode_transforms(const Message& message);
OccupancyGridMessage decode_occupancy_grid(const Message& message);
ImageMessage decode_image(const Message& message);
// The bytes of an image file.
std::string_view decode_compressed_image(const Message& message);

}  // namespace errand::cli
