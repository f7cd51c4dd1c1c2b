#include "cli/formats/carmen_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

// A SICK laser reports about 81.9 m for a beam that did not come back.
constexpr double kSickMaxRange = 80;
constexpr size_t kLongestRecord = kMebibyte;
constexpr size_t kTimestampFields = 3;
// A SICK laser gives its finest step, a quarter of a degree, over 100 degrees only.
constexpr size_t kFineSickGaps = 400;
constexpr double kFineSickField = 100 * std::numbers::pi / 180;
// Metres and radians by which poses that are printed to six digits may disagree about a mount.
constexpr double kMountRounding = 0.005;

class ShortRecord : public Error {
 public:
  ShortRecord()
      : Error(Fault::bad_argument, "the record has fewer fields than its number of ranges calls for") {}
};

// The fields of one record, taken from left to right.
class RecordFields {
 public:
  explicit RecordFields(std::string_view line) : words_(split_words(line)) {}

  size_t left() const { return words_.size() - next_; }
  std::optional<int64_t> next_as_integer() const {
    return left() > 0 ? parse_integer(words_[next_]) : std::nullopt;
  }
  void need(size_t fields) const {
    if (left() < fields) throw ShortRecord();
  }
  void skip(size_t fields) {
    need(fields);
    next_ += fields;
  }

  double number() {
    skip(1);
    const std::string_view word = words_[next_ - 1];
    if (const auto value = parse_number(word)) return *value;
    // A logger that ran under a locale with decimal commas.
    std::string with_point(word);
    std::ranges::replace(with_point, ',', '.');
    if (const auto value = parse_number(with_point)) return *value;
    throw Error(Fault::bad_argument, fmt::format("field {} is {}, not a number", next_, excerpt(word)));
  }

  Pose pose() { return {number(), number(), number()}; }

  // A count and as many ranges, with at least the two poses behind them.
  std::vector<float> ranges() {
    const double count = number();
    require(count >= 1 && count <= mapping::kMaxBeams && count == std::floor(count),
            "the number of ranges must be a whole number from 1 to 10000");
    std::vector<float> values(static_cast<size_t>(count));
    need(values.size() + 6);
    for (float& value : values) value = range();
    return values;
  }

 private:
  float range() {
    const std::string word = ascii_lower(words_[next_]);
    if (word != "inf" && word != "-inf" && word != "nan" && word != "-nan") {
      const double value = number();
      require(std::abs(value) <= 1e30, "a range is too large");
      return static_cast<float>(value);
    }
    skip(1);
    return NAN;
  }

  std::vector<std::string_view> words_;
  size_t next_ = 1;
};

// FLASER count ranges... x y yaw odom_x odom_y odom_yaw [timestamp host timestamp]
mapping::Scan front_laser_scan(RecordFields& fields, const FrontLaser& laser) {
  mapping::Scan scan;
  scan.ranges = fields.ranges();
  // Until settle_mount has seen all records, the scan has the laser's pose and the offset that this one
  // claims.
  scan.odometry = fields.pose();
  const Pose claimed = fields.pose().to_local(scan.odometry);
  if (norm(claimed.position()) <= mapping::kMaxMountOffset && std::isfinite(claimed.yaw))
    scan.mount = claimed;
  require(fields.left() <= kTimestampFields,
          "the record has more fields than its number of ranges calls for");
  // 181 and 361 beams reach from edge to edge; 180 and 360 are the same without the last.
  const size_t gaps = std::max<size_t>(scan.ranges.size() - scan.ranges.size() % 2, 1);
  const double field =
      laser.field_of_view.value_or(gaps == kFineSickGaps ? kFineSickField : std::numbers::pi);
  scan.first_angle = -field / 2;
  scan.angle_step = field / static_cast<double>(gaps);
  scan.max_range = kSickMaxRange;
  return scan;
}

// The offset between the two poses of FLASER records is the laser's mount if nine in ten agree on it. Tools
// that correct a log may write to the first pose alone: then the offset wanders, and only that pose counts.
void settle_mount(std::vector<mapping::Scan>& scans) {
  if (scans.empty()) return;
  const auto median = [&](double Pose::*part) {
    std::vector<double> values;
    values.reserve(scans.size());
    for (const mapping::Scan& scan : scans) values.push_back(scan.mount.*part);
    std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
    return values[values.size() / 2];
  };
  Pose mount{median(&Pose::x), median(&Pose::y), median(&Pose::yaw)};
  const size_t agreeing = std::ranges::count_if(scans, [&](const mapping::Scan& scan) {
    const Pose error = mount.to_local(scan.mount);
    return norm(error.position()) <= kMountRounding && std::abs(error.yaw) <= kMountRounding;
  });
  if (agreeing * 10 < scans.size() * 9) mount = {};
  for (mapping::Scan& scan : scans) {
    scan.mount = mount;
    if (mount != Pose{}) scan.odometry = scan.odometry.to_parent(mount.to_local(Pose{}));
    mapping::check_scan(scan);
  }
}

// ROBOTLASER1 type first_angle field_of_view step max_range accuracy remission_mode count ranges...
//   [count remissions...] laser_pose robot_pose 2 speeds, 2 safety distances [turn_axis] [3 timestamp fields]
mapping::Scan robot_laser_scan(RecordFields& fields) {
  mapping::Scan scan;
  fields.skip(1);
  scan.first_angle = fields.number();
  fields.skip(1);
  scan.angle_step = fields.number();
  scan.max_range = fields.number();
  fields.skip(2);
  scan.ranges = fields.ranges();

  const auto is_tail = [](size_t count) { return count == 10 || count == 11 || count == 13 || count == 14; };
  const auto remissions = static_cast<size_t>(fields.next_as_integer().value_or(-1));
  if (remissions <= mapping::kMaxBeams) {
    if (is_tail(fields.left() - 1 - remissions) || !is_tail(fields.left())) fields.skip(1 + remissions);
  }
  require(fields.left() <= 14, "the record has more fields than its number of ranges calls for");
  if (!is_tail(fields.left())) throw ShortRecord();
  const Pose sensor = fields.pose();
  scan.odometry = fields.pose();
  scan.mount = scan.odometry.to_local(sensor);
  // The two part ways when a tool has corrected only the laser's pose.
  if (norm(scan.mount.position()) > mapping::kMaxMountOffset) {
    scan.odometry = sensor;
    scan.mount = {};
  }
  return scan;
}

// Lasers report "no echo" as their greatest reading, so that value is far more common than chance allows.
std::optional<double> evident_max_range(std::span<const mapping::Scan> scans) {
  float greatest = 0;
  for (const mapping::Scan& scan : scans) {
    for (const float range : scan.ranges) greatest = std::max(greatest, range);
  }
  const float near_greatest = greatest - 0.015F;
  size_t readings = 0;
  size_t at_greatest = 0;
  for (const mapping::Scan& scan : scans) {
    readings += scan.ranges.size();
    at_greatest += std::ranges::count_if(scan.ranges, [&](float range) { return range >= near_greatest; });
  }
  const bool recurs = at_greatest >= 10 && at_greatest * 500 > readings && at_greatest < readings;
  // A reading beyond the laser's useful reach is ignored anyway.
  if (!recurs || greatest < 3 || greatest > mapping::kLaserReach) return std::nullopt;
  return near_greatest;
}

// Such a record would pass for one of another kind, and its scan would be lost without a word.
bool is_garbled_scan(std::string_view kind) {
  const auto stray = [](unsigned char byte) { return byte < ' ' || byte > '~'; };
  return !kind.starts_with('#') && std::ranges::any_of(kind, stray) &&
         (kind.find("flaser") != std::string_view::npos ||
          kind.find("robotlaser1") != std::string_view::npos);
}

// The scans of one kind of record.
struct RecordSeries {
  std::vector<mapping::Scan> scans;
  size_t last_tail = 0;  // fields after the poses

  void add(mapping::Scan scan, size_t tail, bool last_line) {
    if (last_line && tail < last_tail) throw ShortRecord();
    mapping::check_scan(scan);
    if (scans.size() == mapping::kMaxScans) {
      throw Error(Fault::over_limit, fmt::format("a log may have at most {} scans", mapping::kMaxScans));
    }
    scans.push_back(std::move(scan));
    last_tail = tail;
  }
};

}  // namespace

CarmenLog parse_carmen_log(std::string_view text, std::string_view path, const FrontLaser& laser) {
  CarmenLog log;
  RecordSeries front;
  RecordSeries robot;
  text = text.substr(0, text.find_last_not_of(" \t\n") + 1);
  for (size_t number = 1; !text.empty(); ++number) {
    const size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = trim(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    const std::string kind = ascii_lower(line.substr(0, std::min<size_t>(line.find_first_of(" \t"), 20)));
    if (is_garbled_scan(kind)) {
      throw file_error(path, number, "the record's name has a stray character, such as a no-break space");
    }
    if (kind != "flaser" && kind != "robotlaser1") continue;
    try {
      require(line.size() <= kLongestRecord, "the record is over 1 MB long");
      RecordFields fields(line);
      const bool is_front = kind == "flaser";
      mapping::Scan scan = is_front ? front_laser_scan(fields, laser) : robot_laser_scan(fields);
      (is_front ? front : robot).add(std::move(scan), fields.left(), text.empty());
    } catch (const Error& error) {
      // A cut may also fall just after a minus sign, which leaves a last field that is no number.
      const bool cut = dynamic_cast<const ShortRecord*>(&error) != nullptr || line.ends_with('-');
      if (!cut || !text.empty()) throw file_error(path, number, error.what());
      log.warnings.push_back(
          fmt::format("{}, line {}: the last record is cut off and was left out", path, number));
    }
  }

  settle_mount(front.scans);
  std::optional<double> max_range = laser.max_range;
  if (robot.scans.empty() && !max_range) {
    max_range = evident_max_range(front.scans);
    if (max_range) {
      log.warnings.push_back(
          fmt::format("{}: readings from {:.2f} m up recur so often that they are taken for no echo; "
                      "--max-range overrides that",
                      path, *max_range));
    }
  }
  if (!robot.scans.empty() && !front.scans.empty()) {
    log.warnings.push_back(
        fmt::format("{}: read the {} ROBOTLASER1 records and left out the {} FLASER records", path,
                    robot.scans.size(), front.scans.size()));
  }
  log.scans = std::move(robot.scans.empty() ? front.scans : robot.scans);
  if (log.scans.empty()) {
    throw file_error(path, 0, "it has no whole FLASER or ROBOTLASER1 record",
                     "errand reads CARMEN laser logs and ROS bags.");
  }
  for (mapping::Scan& scan : log.scans) scan.max_range = max_range.value_or(scan.max_range);
  return log;
}

}  // namespace errand::cli
