// bzip2, LZ4 and zstd, as sources of unpacked bytes.
#include <bzlib.h>
#include <fmt/core.h>
#include <lz4frame.h>
#include <zstd.h>

#include <algorithm>

#include "cli/io/words.h"
#include "cli/recordings/byte_stream.h"

namespace errand::cli {
namespace {

// Frames may follow each other, as parallel packers write them.
class Unpacker : public ByteSource {
 public:
  explicit Unpacker(std::unique_ptr<ByteStream> packed) : packed_(std::move(packed)) {}
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;

  size_t read(char* into, size_t most) final {
    // What the library still holds comes first, so that nothing is lost if the input is cut off.
    for (std::string_view input;;) {
      if (between_frames_) input = packed_->peek_some();
      if (between_frames_ && input.empty()) return 0;
      const Step done = step(input, into, std::min(most, kMebibyte));
      packed_->skip(done.taken);
      between_frames_ = done.frame_ended;
      if (done.given > 0) return done.given;
      if (between_frames_) continue;
      input = packed_->peek_some();
      if (input.empty()) throw packed_->cut_short();
    }
  }
  size_t file_offset() const final { return packed_->file_offset(); }

 protected:
  struct Step {
    size_t taken = 0;
    size_t given = 0;
    bool frame_ended = false;
  };
  virtual Step step(std::string_view input, char* into, size_t most) = 0;

  Error damaged(std::string_view kind) const {
    return file_error(packed_->path(), 0, fmt::format("the {} data is damaged", kind));
  }

 private:
  std::unique_ptr<ByteStream> packed_;
  bool between_frames_ = true;
};

class Bzip2Unpacker : public Unpacker {
 public:
  using Unpacker::Unpacker;
  ~Bzip2Unpacker() override { BZ2_bzDecompressEnd(&state_); }

 private:
  Step step(std::string_view input, char* into, size_t most) override {
    if (state_.state == nullptr && BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    state_.next_in = const_cast<char*>(input.data());
    state_.avail_in = static_cast<unsigned>(input.size());
    state_.next_out = into;
    state_.avail_out = static_cast<unsigned>(most);
    const int status = BZ2_bzDecompress(&state_);
    if (status != BZ_OK && status != BZ_STREAM_END) throw damaged("bzip2");
    if (status == BZ_STREAM_END) BZ2_bzDecompressEnd(&state_);
    return {input.size() - state_.avail_in, most - state_.avail_out, status == BZ_STREAM_END};
  }

  bz_stream state_{};
};

class Lz4Unpacker : public Unpacker {
 public:
  explicit Lz4Unpacker(std::unique_ptr<ByteStream> packed) : Unpacker(std::move(packed)) {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&state_, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  }
  ~Lz4Unpacker() override { LZ4F_freeDecompressionContext(state_); }

 private:
  Step step(std::string_view input, char* into, size_t most) override {
    size_t taken = input.size();
    const size_t wanted = LZ4F_decompress(state_, into, &most, input.data(), &taken, nullptr);
    if (LZ4F_isError(wanted) != 0) throw damaged("LZ4");
    return {taken, most, wanted == 0};
  }

  LZ4F_dctx* state_ = nullptr;
};

class ZstdUnpacker : public Unpacker {
 public:
  explicit ZstdUnpacker(std::unique_ptr<ByteStream> packed) : Unpacker(std::move(packed)) {
    if (!state_) throw std::bad_alloc();
  }

 private:
  Step step(std::string_view input, char* into, size_t most) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{into, most, 0};
    const size_t wanted = ZSTD_decompressStream(state_.get(), &to, &from);
    if (ZSTD_isError(wanted) != 0) throw damaged("zstd");
    return {from.pos, to.pos, wanted == 0};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

template <typename Kind>
std::unique_ptr<ByteStream> through(std::unique_ptr<ByteStream> packed) {
  std::string path = packed->path();
  return std::make_unique<ByteStream>(std::make_unique<Kind>(std::move(packed)), std::move(path));
}

}  // namespace

std::unique_ptr<ByteStream> unpacked(std::unique_ptr<ByteStream> packed, std::string_view compression) {
  if (compression.empty() || compression == "none") return packed;
  if (compression == "bz2") return through<Bzip2Unpacker>(std::move(packed));
  if (compression == "lz4") return through<Lz4Unpacker>(std::move(packed));
  if (compression == "zstd") return through<ZstdUnpacker>(std::move(packed));
  throw file_error(packed->path(), 0,
                   fmt::format("the compression {} is none of bz2, lz4 and zstd", excerpt(compression)));
}

std::unique_ptr<ByteStream> unpacked(std::unique_ptr<ByteStream> packed) {
  const std::string_view start = packed->peek(4);
  if (start >= "BZh1" && start <= "BZh9") return unpacked(std::move(packed), "bz2");
  return unpacked(std::move(packed), start == "\x28\xB5\x2F\xFD" ? "zstd" : "");
}

}  // namespace errand::cli
