#include "cli/recordings/recorded_scans.h"

#include <filesystem>

#include "cli/formats/carmen_log.h"
#include "cli/io/console.h"
#include "cli/io/encoding.h"
#include "cli/recordings/bag_scans.h"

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
  if (is_bag(path)) return read_bag_scans(*std::make_unique<Bag>(path, scan_message_types()), options);
  if (std::filesystem::is_directory(path))
    throw file_error(path, 0, "the folder has no .bag, .db3 or .mcap file");
  std::unique_ptr<ByteStream> file = open_unpacked(path);
  if (!starts_as_bag(*file)) return std::make_unique<LoggedScans>(*file, path, options);
  Bag piped(std::move(file), scan_message_types());
  return read_bag_scans(piped, options);
}

}  // namespace errand::cli
