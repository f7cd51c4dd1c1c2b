// Any text is either refused with an Error or read as scans that are fit to store and to match.
// clang-format off
// sources: cli/formats/carmen_log.cpp cli/io/file.cpp cli/io/words.cpp cli/io/encoding.cpp cli/io/code_page.cpp cli/io/console.cpp
// sources: lib/mapping/scan.cpp lib/mapping/surface.cpp lib/mapping/sonar_model.cpp
// libraries: fmt icu-uc zlib
// clang-format on
#include "cli/formats/carmen_log.h"

#include <cstdint>
#include <cstdlib>

#include "lib/base/error.h"
#include "lib/mapping/surface.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  errand::cli::CarmenLog log;
  try {
    log = errand::cli::parse_carmen_log({reinterpret_cast<const char*>(data), size}, "fuzzed.log");
  } catch (const errand::Error&) {
    return 0;
  }
  if (log.scans.empty()) std::abort();
  for (const errand::mapping::Scan& scan : log.scans) {
    errand::mapping::check_scan(scan);
    for (const errand::mapping::SurfacePoint& point : errand::mapping::surface_of(scan)) {
      if (!std::isfinite(norm(point.at) + norm(point.normal))) std::abort();
    }
  }
  return 0;
}
