// MCAP (https://mcap.dev/spec). A record is an opcode, a length of 64 bits, and a body.
#include <zlib.h>

#include "cli/recordings/bag_file.h"
#include "cli/recordings/field_reader.h"

namespace errand::cli {
namespace {

enum class McapOp : uint8_t { none = 0, footer = 2, schema = 3, channel = 4, message = 5, chunk = 6 };

// Throws at its end unless the records had the CRC-32 that the chunk states.
class CheckedChunk : public ByteSource {
 public:
  CheckedChunk(std::unique_ptr<ByteStream> records, uint32_t stated)
      : records_(std::move(records)), stated_(stated) {}

  size_t read(char* into, size_t most) override {
    const size_t count = records_->read(into, most);
    found_ = crc32_z(found_, reinterpret_cast<const Bytef*>(into), count);
    if (count == 0 && found_ != stated_) {
      throw file_error(records_->path(), 0, "a chunk is damaged: its checksum is wrong",
                       "`mcap recover` saves the rest.");
    }
    return count;
  }
  size_t file_offset() const override { return records_->file_offset(); }

 private:
  std::unique_ptr<ByteStream> records_;
  uint32_t stated_;
  uLong found_ = 0;
};

class McapFile : public BagFile {
 public:
  McapFile(std::unique_ptr<ByteStream> file, Topics& topics) : file_(std::move(file)), topics_(topics) {
    if (file_->take(8).substr(kMcapMagic.size()) != "0\r\n") {
      throw file_error(file_->path(), 0, "this MCAP file is not of version 0");
    }
  }

  std::optional<Message> next() override {
    for (;;) {
      if (chunk_ && chunk_->at_end()) {
        chunk_.reset();
        file_->skip(after_chunk_);
      }
      ByteStream& in = chunk_ ? *chunk_ : *file_;
      FieldReader start = fields(in, 9);
      const auto op = static_cast<McapOp>(start.number<uint8_t>());
      const auto length = start.number<uint64_t>();
      switch (op) {
        case McapOp::none:  // A power cut may leave zeros where the last blocks should be.
          throw in.cut_short();
        case McapOp::footer:
          if (chunk_) throw damaged();
          return std::nullopt;
        case McapOp::message:
          return read_message(in, length);
        case McapOp::schema:
          read_schema(fields(in, length));
          break;
        case McapOp::channel:
          read_channel(fields(in, length));
          break;
        case McapOp::chunk:
          open_chunk(length);
          break;
        default:
          in.skip(length);
      }
    }
  }
  size_t file_offset() const override { return file_->file_offset(); }

 private:
  static FieldReader fields(ByteStream& in, uint64_t length) { return {in.take(length), in.path()}; }
  Error damaged() const { return file_error(file_->path(), 0, "a record is damaged"); }

  void read_schema(FieldReader schema) {
    const auto id = schema.number<uint16_t>();
    types_[id] = schema.counted_bytes().substr(0, kLongestTopicName);
  }

  void read_channel(FieldReader channel) {
    const auto id = channel.number<uint16_t>();
    const std::string& type = types_[channel.number<uint16_t>()];
    const std::string_view name = channel.counted_bytes();
    channels_[id] = &topics_.add(name, type, channel.counted_bytes());
  }

  Message read_message(ByteStream& in, uint64_t length) {
    constexpr size_t kHead = 22;  // channel, sequence number, and the times of logging and of publishing
    if (length < kHead) throw damaged();
    FieldReader head = fields(in, kHead);
    const auto channel = channels_.find(head.number<uint16_t>());
    if (channel == channels_.end()) throw damaged();
    head.number<uint32_t>();
    Topic* topic = channel->second;
    return {topic, 1e-9 * static_cast<double>(head.number<uint64_t>()),
            in.take_if(topic->wanted, length - kHead)};
  }

  void open_chunk(uint64_t length) {
    constexpr size_t kTimesAndSize = 24;
    if (chunk_) throw damaged();
    file_->skip(kTimesAndSize);
    FieldReader head = fields(*file_, 8);
    const auto crc = head.number<uint32_t>();
    const std::string compression(file_->take(head.number<uint32_t>()));
    const auto packed = fields(*file_, 8).number<uint64_t>();
    const uint64_t before = kTimesAndSize + 16 + compression.size();
    if (length < before || length - before < packed) throw damaged();
    after_chunk_ = length - before - packed;
    chunk_ = unpacked(file_->part(packed), compression);
    if (crc == 0) return;  // The writer computed none.
    chunk_ =
        std::make_unique<ByteStream>(std::make_unique<CheckedChunk>(std::move(chunk_), crc), file_->path());
  }

  std::unique_ptr<ByteStream> file_;
  std::unique_ptr<ByteStream> chunk_;
  uint64_t after_chunk_ = 0;  // bytes of fields that a later version may add
  Topics& topics_;
  std::map<uint16_t, std::string> types_;
  std::map<uint16_t, Topic*> channels_;
};

}  // namespace

std::unique_ptr<BagFile> open_mcap(std::unique_ptr<ByteStream> file, Topics& topics) {
  return std::make_unique<McapFile>(std::move(file), topics);
}

}  // namespace errand::cli
