#pragma once

#include <span>

#include "lib/connection/parameter.h"

namespace errand::connection {

// A bytea[] parameter. It goes in binary, which is half the size of its text.
Parameter bytea_array(std::span<const std::span<const uint8_t>> elements);

}  // namespace errand::connection
