#include "cli/recordings/messages.h"

#include <fmt/core.h>

#include "cli/io/words.h"
#include "cli/recordings/field_reader.h"

namespace errand::cli {
namespace {

// CDR starts with four bytes, of which the second names its version and byte order (DDS-XTypes 7.6.3.1.2).
FieldReader body_of(const Message& message) {
  const Topic& topic = *message.topic;
  if (topic.encoding == "ros1") return {message.data, topic.where};
  if (topic.encoding != "cdr") {
    throw file_error(topic.where, 0,
                     fmt::format("its messages are in {}, not ros1 or cdr", excerpt(topic.encoding)));
  }
  constexpr int kPlainCdr1 = 0;
  constexpr int kPlainCdr2 = 6;
  const std::string_view start = FieldReader(message.data, topic.where).bytes(4);
  const int version = start[1] & ~1;
  if (start[0] != 0 || (version != kPlainCdr1 && version != kPlainCdr2)) {
    throw file_error(topic.where, 0, "a message is damaged: it does not start as plain CDR");
  }
  return {message.data.substr(4), topic.where, (start[1] & 1) != 0 ? std::endian::little : std::endian::big,
          version == kPlainCdr1 ? 8U : 4U};
}

class MessageFields : public FieldReader {
 public:
  explicit MessageFields(const Message& message) : FieldReader(body_of(message)), message_(message) {}

  // CDR ends it with a zero.
  std::string_view text() {
    const std::string_view raw = counted_bytes();
    return raw.substr(0, raw.find('\0'));
  }
  std::string frame() {
    const std::string_view name = text();
    return std::string(name.substr(name.starts_with('/') ? 1 : 0, kLongestTopicName));
  }
  double time() {
    const double seconds = number<uint32_t>();
    return seconds + 1e-9 * number<uint32_t>();
  }
  Header header() {
    if (message_.topic->encoding == "ros1") number<uint32_t>();  // the sequence number
    const double stamp = time();
    return {stamp == 0 ? message_.received : stamp, frame()};
  }
  // A Pose has the same fields.
  Transform transform() {
    Transform read;
    for (double& part : read.translation) part = number<double>();
    for (double& part : read.rotation) part = number<double>();
    return read;
  }
  // An Odometry starts with the same fields.
  StampedTransform stamped_transform() { return {header(), frame(), transform()}; }

 private:
  const Message& message_;
};

}  // namespace

LaserScanMessage decode_laser_scan(const Message& message) {
  MessageFields fields(message);
  LaserScanMessage scan;
  scan.header = fields.header();
  scan.angle_min = fields.number<float>();
  fields.number<float>();  // angle_max
  scan.angle_increment = fields.number<float>();
  fields.number<float>();  // time_increment
  fields.number<float>();  // scan_time
  scan.range_min = fields.number<float>();
  scan.range_max = fields.number<float>();
  for (auto left = fields.number<uint32_t>(); left > 0; --left) scan.ranges.push_back(fields.number<float>());
  return scan;
}

StampedTransform decode_odometry(const Message& message) {
  return MessageFields(message).stamped_transform();
}

std::vector<StampedTransform> decode_transforms(const Message& message) {
  MessageFields fields(message);
  std::vector<StampedTransform> transforms;
  for (auto left = fields.number<uint32_t>(); left > 0; --left)
    transforms.push_back(fields.stamped_transform());
  return transforms;
}

OccupancyGridMessage decode_occupancy_grid(const Message& message) {
  MessageFields fields(message);
  const Header header = fields.header();
  fields.time();  // map_load_time
  return {header,
          fields.number<float>(),
          fields.number<uint32_t>(),
          fields.number<uint32_t>(),
          fields.transform(),
          fields.counted_bytes()};
}

ImageMessage decode_image(const Message& message) {
  MessageFields fields(message);
  fields.header();
  return {fields.number<uint32_t>(),     fields.number<uint32_t>(), fields.text(),
          fields.number<uint8_t>() != 0, fields.number<uint32_t>(), fields.counted_bytes()};
}

std::string_view decode_compressed_image(const Message& message) {
  MessageFields fields(message);
  fields.header();
  fields.text();  // the format, which the bytes tell as well
  return fields.counted_bytes();
}

}  // namespace errand::cli
