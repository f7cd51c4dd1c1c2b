#include "cli/recordings/recorded_scans.h"

#include "cli/formats/carmen_log.h"
#include "cli/io/console.h"
#include "cli/io/encoding.h"
#include "cli/recordings/byte_stream.h"

namespace errand::cli {
namespace {

constexpr size_t kLargestLog = 512 * kMebibyte;

// A log is held whole, since its encoding, its greatest range and its mount are told from all of it.
class LoggedScans : public ScanSource {
 public:
  LoggedScans(ByteStream& file, const std::string& path, const ScanOptions& options) {
    std::string bytes;
    try {
      read_rest(file, path, kLargestLog, bytes);
    } catch (const CutShort&) {
      if (bytes.empty()) throw;
      warn_cut_off(path);
    }
    CarmenLog log = parse_carmen_log(decode_text(std::move(bytes), options.encoding, path), path,
                                     {options.field_of_view, options.max_range});
    for (const std::string& warning : log.warnings) warn(warning);
    scans_ = std::move(log.scans);
  }

  size_t expected() const override { return scans_.size(); }
  std::optional<mapping::Scan> next() override {
    if (read_ == scans_.size()) return std::nullopt;
    return std::move(scans_[read_++]);
  }

 private:
  std::vector<mapping::Scan> scans_;
  size_t read_ = 0;
};

}  // namespace

std::unique_ptr<ScanSource> open_scans(const std::string& path, const ScanOptions& options) {
  return std::make_unique<LoggedScans>(*open_unpacked(path), path, options);
}

}  // namespace errand::cli
