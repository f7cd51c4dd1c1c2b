#include "drivers/vda5050/ids.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>

namespace errand::vda5050 {
namespace {

constexpr size_t kMostIdDigits = 18;  // fits a 64-bit integer
constexpr uint64_t kHandlingsToldApart = 50'000;
// A prime, so that neighbouring tasks and objects have different keys.
constexpr uint64_t kObjectStride = 9973;

}  // namespace

std::string handling_key(bool is_pick, int64_t object_id, int64_t task_id) {
  const uint64_t handling = kObjectStride * static_cast<uint64_t>(object_id) + static_cast<uint64_t>(task_id);
  const uint64_t number = 2 * (handling % kHandlingsToldApart) + (is_pick ? 0 : 1);
  return fmt::format("{}{:0{}}", kHandlingPrefix, number, kHandlingKeyDigits - kHandlingPrefix.size());
}

Ids::Ids() {
  std::random_device entropy;
  counter_ = std::uniform_int_distribution<uint64_t>()(entropy);
}

std::string Ids::next(std::string_view prefix, size_t most_digits) {
  const size_t digits =
      most_digits == 0 ? kMostIdDigits : std::clamp(most_digits, kFewestIdDigits, kMostIdDigits);
  const std::string count = fmt::format("{:020}", ++counter_);
  return std::string(prefix) + count.substr(count.size() - (digits - prefix.size()));
}

}  // namespace errand::vda5050
