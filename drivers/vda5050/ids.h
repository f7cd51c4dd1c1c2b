// Ids are decimal numbers, since a vehicle may take no others. Their first digits say what they name, so that
// a driver can read the state that its predecessor left.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace errand::vda5050 {

constexpr std::string_view kOrderPrefix = "1";  // orders, nodes, edges and cancelOrder
constexpr std::string_view kInstantPrefix =
    "2";  // instant actions that do not keep the vehicle from an order
constexpr std::string_view kHandlingPrefix = "3";
constexpr size_t kHandlingKeyDigits = 6;
constexpr size_t kFewestIdDigits = kHandlingKeyDigits + 2;

// How the id of each pick, or each drop, of one object in one task begins.
std::string handling_key(bool is_pick, int64_t object_id, int64_t task_id);

class Ids {
 public:
  Ids();
  // Unique, also across restarts of this program, as far as `most_digits` allows; 0 for no limit.
  std::string next(std::string_view prefix, size_t most_digits);

 private:
  uint64_t counter_;
};

}  // namespace errand::vda5050
