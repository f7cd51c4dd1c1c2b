#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "cli/io/file.h"

namespace errand::cli {

// The most that one record of a recording may hold: a map at the limits of a grid just fits.
constexpr size_t kLargestRecord = 256 * kMebibyte;

// A source that is read by pieces of known size. Where it ends inside a piece, CutShort is thrown.
class ByteStream : public ByteSource {
 public:
  ByteStream(std::unique_ptr<ByteSource> source, std::string path)
      : source_(std::move(source)), path_(std::move(path)) {}

  size_t read(char* into, size_t most) override;
  size_t file_offset() const override { return source_->file_offset(); }

  const std::string& path() const { return path_; }
  // The next bytes, fewer only at the end, without moving on. A view lasts until the next call.
  std::string_view peek(size_t count);
  // As many as are at hand; none only at the end.
  std::string_view peek_some();
  std::string_view take(uint64_t count);
  void skip(uint64_t count);
  // Skips them, and gives none, unless they are wanted.
  std::string_view take_if(bool wanted, uint64_t count);
  bool at_end() { return peek_some().empty(); }

  // The next `count` bytes as a stream of their own, which must not outlive this one.
  std::unique_ptr<ByteStream> part(uint64_t count);
  CutShort cut_short() const;

 private:
  std::unique_ptr<ByteSource> source_;
  std::string path_;
  std::string buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
};

// `compression` is "bz2", "lz4" or "zstd"; "" and "none" leave the stream as it is.
std::unique_ptr<ByteStream> unpacked(std::unique_ptr<ByteStream> packed, std::string_view compression);
// Unpacks bzip2 and zstd, known by their first bytes, and leaves anything else as it is.
std::unique_ptr<ByteStream> unpacked(std::unique_ptr<ByteStream> packed);
// A file that is plain, gzip, bzip2 or zstd.
std::unique_ptr<ByteStream> open_unpacked(const std::string& path);
// The bytes must outlive the stream.
std::unique_ptr<ByteStream> stream_of(std::string_view bytes, std::string path);

void warn_cut_off(const std::string& path);

}  // namespace errand::cli
