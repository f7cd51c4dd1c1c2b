#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "cli/recordings/byte_stream.h"
#include "cli/recordings/topics.h"

namespace errand::cli {

struct Message {
  Topic* topic = nullptr;
  double received = 0;    // seconds, on the recorder's clock
  std::string_view data;  // empty unless the topic is wanted; lasts until the next message is read
};

// One file of a bag. It is read from first to last and needs no index, which a recorder that died never
// wrote.
class BagFile {
 public:
  virtual ~BagFile() = default;
  // A message without a topic only reports progress. Throws CutShort in place of the end if the file has
  // none.
  virtual std::optional<Message> next() = 0;
  // How many bytes of the file are done with.
  virtual size_t file_offset() const = 0;
};

constexpr std::string_view kRos1Magic = "#ROSBAG V";
constexpr std::string_view kMcapMagic = "\x89MCAP";
constexpr std::string_view kSqliteMagic = "SQLite format 3";

// Each takes a stream that starts with its magic, and adds the file's topics as they turn up.
std::unique_ptr<BagFile> open_ros1_bag(std::unique_ptr<ByteStream> file, Topics& topics);
std::unique_ptr<BagFile> open_mcap(std::unique_ptr<ByteStream> file, Topics& topics);
std::unique_ptr<BagFile> open_sqlite_bag(std::unique_ptr<ByteStream> file, Topics& topics);

}  // namespace errand::cli
