#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace errand::protocol {

std::string to_base64(std::span<const uint8_t> bytes);
// Padding is optional, and line ends are skipped. Throws ProtocolError on any other character.
std::vector<uint8_t> from_base64(std::string_view text);

}  // namespace errand::protocol
