// ROS 1's bag format 2.0. A record is a header of name=value fields and a body, each after its length.
#include <fmt/core.h>

#include "cli/recordings/bag_file.h"
#include "cli/recordings/field_reader.h"

namespace errand::cli {
namespace {

enum class Ros1Op : uint8_t {
  message = 2,
  bag_header = 3,
  index = 4,
  chunk = 5,
  chunk_info = 6,
  connection = 7
};

class NamedFields {
 public:
  NamedFields(std::string_view bytes, std::string_view path) : bytes_(bytes), path_(path) {}

  std::optional<std::string_view> find(std::string_view name) const {
    for (FieldReader fields(bytes_, path_); fields.left() > 0;) {
      const std::string_view field = fields.counted_bytes();
      if (field.starts_with(name) && field.substr(name.size()).starts_with('='))
        return field.substr(name.size() + 1);
    }
    return std::nullopt;
  }
  std::string_view text(std::string_view name) const {
    if (const auto value = find(name)) return *value;
    throw file_error(path_, 0, fmt::format("a record is damaged: it has no field \"{}\"", name));
  }
  FieldReader value(std::string_view name) const { return {text(name), path_}; }

 private:
  std::string_view bytes_;
  std::string_view path_;
};

class Ros1Bag : public BagFile {
 public:
  Ros1Bag(std::unique_ptr<ByteStream> file, Topics& topics) : file_(std::move(file)), topics_(topics) {
    constexpr std::string_view kVersionLine = "#ROSBAG V2.0\n";
    if (file_->take(kVersionLine.size()) != kVersionLine) {
      throw file_error(file_->path(), 0, "this bag is not of format 2.0",
                       "`rosbag fix` converts an older one.");
    }
  }

  std::optional<Message> next() override {
    for (;;) {
      if (chunk_ && chunk_->at_end()) chunk_.reset();
      if (!chunk_ && file_->at_end()) break;
      if (std::optional<Message> message = read_record(chunk_ ? *chunk_ : *file_)) return message;
    }
    if (!indexed_ || chunks_unlisted_ > 0) throw file_->cut_short();
    return std::nullopt;
  }
  size_t file_offset() const override { return file_->file_offset(); }

 private:
  static uint32_t take_length(ByteStream& in) {
    return FieldReader(in.take(4), in.path()).number<uint32_t>();
  }

  std::optional<Message> read_record(ByteStream& in) {
    header_ = in.take(take_length(in));
    // A power cut may leave zeros where the last blocks should be.
    if (header_.empty()) throw in.cut_short();
    const NamedFields header(header_, in.path());
    const uint32_t length = take_length(in);
    switch (static_cast<Ros1Op>(header.value("op").number<uint8_t>())) {
      case Ros1Op::message:
        return read_message(in, header, length);
      case Ros1Op::connection:
        connections_[header.value("conn").number<uint32_t>()] =
            &topics_.add(header.text("topic"), NamedFields(in.take(length), in.path()).text("type"), "ros1");
        return std::nullopt;
      case Ros1Op::chunk:
        if (chunk_) throw file_error(in.path(), 0, "a chunk is damaged: it holds another");
        // The length of a chunk is 0 until the recorder has finished it.
        chunk_ =
            unpacked(in.part(length == 0 && !indexed_ ? UINT64_MAX : length), header.text("compression"));
        return std::nullopt;
      case Ros1Op::bag_header:
        if (header.find("encryptor")) {
          throw file_error(in.path(), 0, "the bag is encrypted", "`rosbag decrypt` opens it.");
        }
        indexed_ = header.value("index_pos").number<uint64_t>() != 0;
        chunks_unlisted_ = header.value("chunk_count").number<uint32_t>();
        break;
      case Ros1Op::chunk_info:
        --chunks_unlisted_;
        break;
      case Ros1Op::index:
        break;
      default:
        throw file_error(in.path(), 0, "a record is damaged: it is of no known kind");
    }
    in.skip(length);
    return std::nullopt;
  }

  Message read_message(ByteStream& in, const NamedFields& header, uint32_t length) {
    const auto connection = connections_.find(header.value("conn").number<uint32_t>());
    if (connection == connections_.end())
      throw file_error(in.path(), 0, "a message is damaged: it has no topic");
    FieldReader time = header.value("time");
    const double seconds = time.number<uint32_t>();
    Topic* topic = connection->second;
    return {topic, seconds + 1e-9 * time.number<uint32_t>(), in.take_if(topic->wanted, length)};
  }

  std::unique_ptr<ByteStream> file_;
  std::unique_ptr<ByteStream> chunk_;
  Topics& topics_;
  std::map<uint32_t, Topic*> connections_;
  std::string header_;
  bool indexed_ = false;
  int64_t chunks_unlisted_ = 0;  // by the index, which ends the file
};

}  // namespace

std::unique_ptr<BagFile> open_ros1_bag(std::unique_ptr<ByteStream> file, Topics& topics) {
  return std::make_unique<Ros1Bag>(std::move(file), topics);
}

}  // namespace errand::cli
