// Any file is either refused with an Error, or read as scans, maps and images that are fit to use.
// clang-format off
// sources: cli/recordings/*.cpp cli/formats/carmen_log.cpp cli/io/code_page.cpp cli/io/console.cpp cli/io/encoding.cpp
// sources: cli/io/file.cpp cli/io/natural_order.cpp cli/io/words.cpp lib/grid/occupancy_grid.cpp lib/mapping/scan.cpp
// libraries: fmt icu-uc zlib liblz4 libzstd sqlite3 eigen3 tests/fuzz/bzip2.pc
// clang-format on
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "cli/recordings/bag_scans.h"
#include "cli/recordings/raw_image.h"
#include "cli/recordings/recorded_map.h"

namespace {

using namespace errand::cli;

void read_scans(Bag& bag) {
  const std::unique_ptr<ScanSource> scans = read_bag_scans(bag, {});
  if (scans->expected() == 0) std::abort();
  for (size_t left = scans->expected(); left > 0; --left) {
    try {
      errand::mapping::check_scan(scans->next().value());
    } catch (const errand::Error&) {
      std::abort();
    }
  }
}

void read_map(Bag& bag) {
  const errand::grid::OccupancyGrid map = read_recorded_map(bag, "").grid;
  if (map.cells.empty() || map.cells.size() != map.frame.size()) std::abort();
}

void read_images(Bag& bag) {
  while (const std::optional<Message> message = bag.next()) {
    const GreyImage image = grey_of(decode_image(*message), "fuzzed");
    if (std::ssize(image.grey) != int64_t{image.width} * image.height) std::abort();
  }
}

void try_reading(std::string_view bytes, MessageTypes types, void (*read)(Bag&)) {
  try {
    Bag bag(unpacked(stream_of(bytes, "fuzzed")), std::move(types));
    read(bag);
  } catch (const errand::Error&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // Nearly every input draws a warning. libFuzzer and the sanitizers keep their own way to standard error.
  [[maybe_unused]] static FILE* const silenced = stderr = std::fopen("/dev/null", "w");
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try_reading(bytes, scan_message_types(), read_scans);
  try_reading(bytes, {kOccupancyGridType}, read_map);
  try_reading(bytes, {kImageType}, read_images);
  return 0;
}
