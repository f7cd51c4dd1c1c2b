#include "cli/recordings/byte_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cli/io/console.h"

namespace errand::cli {
namespace {

constexpr size_t kSmallestRead = kMebibyte / 16;

class PartOfStream : public ByteSource {
 public:
  PartOfStream(ByteStream& whole, uint64_t count) : whole_(whole), left_(count) {}

  size_t read(char* into, size_t most) override {
    if (left_ == 0) return 0;
    const size_t count = whole_.read(into, std::min<uint64_t>(most, left_));
    if (count == 0) throw whole_.cut_short();
    left_ -= count;
    return count;
  }
  size_t file_offset() const override { return whole_.file_offset(); }

 private:
  ByteStream& whole_;
  uint64_t left_;
};

class BytesInMemory : public ByteSource {
 public:
  explicit BytesInMemory(std::string_view bytes) : bytes_(bytes) {}

  size_t read(char* into, size_t most) override {
    const size_t count = bytes_.copy(into, most, offset_);
    offset_ += count;
    return count;
  }
  size_t file_offset() const override { return offset_; }

 private:
  std::string_view bytes_;
  size_t offset_ = 0;
};

}  // namespace

size_t ByteStream::read(char* into, size_t most) {
  if (begin_ == end_) return source_->read(into, most);
  const size_t count = buffer_.copy(into, std::min(most, end_ - begin_), begin_);
  begin_ += count;
  return count;
}

std::string_view ByteStream::peek(size_t count) {
  if (end_ - begin_ < count && begin_ > 0) {
    std::char_traits<char>::move(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= std::exchange(begin_, 0);
  }
  while (end_ - begin_ < count) {
    // It grows as bytes come, since a damaged file may claim any count.
    if (end_ == buffer_.size()) buffer_.resize(std::max(kSmallestRead, std::min(2 * end_, count)));
    const size_t added = source_->read(buffer_.data() + end_, buffer_.size() - end_);
    if (added == 0) break;
    end_ += added;
  }
  return std::string_view(buffer_).substr(begin_, std::min(count, end_ - begin_));
}

std::string_view ByteStream::peek_some() {
  peek(1);
  return peek(end_ - begin_);
}

std::string_view ByteStream::take(uint64_t count) {
  if (count > kLargestRecord) {
    throw file_error(path_, 0,
                     fmt::format("a record is damaged, or over {} MiB", kLargestRecord / kMebibyte));
  }
  const std::string_view bytes = peek(count);
  if (bytes.size() < count) throw cut_short();
  begin_ += count;
  return bytes;
}

void ByteStream::skip(uint64_t count) {
  while (count > 0) {
    const size_t step = std::min<uint64_t>(count, peek_some().size());
    if (step == 0) throw cut_short();
    begin_ += step;
    count -= step;
  }
}

std::string_view ByteStream::take_if(bool wanted, uint64_t count) {
  if (wanted) return take(count);
  skip(count);
  return {};
}

std::unique_ptr<ByteStream> ByteStream::part(uint64_t count) {
  return std::make_unique<ByteStream>(std::make_unique<PartOfStream>(*this, count), path_);
}

CutShort ByteStream::cut_short() const {
  return CutShort(file_error(path_, 0, "the file is cut off"));
}

std::unique_ptr<ByteStream> open_unpacked(const std::string& path) {
  return unpacked(std::make_unique<ByteStream>(open_file(path), path));
}

std::unique_ptr<ByteStream> stream_of(std::string_view bytes, std::string path) {
  return std::make_unique<ByteStream>(std::make_unique<BytesInMemory>(bytes), std::move(path));
}

void warn_cut_off(const std::string& path) {
  warn(fmt::format("{}: the recording is cut off; reading what it holds", path));
}

}  // namespace errand::cli
