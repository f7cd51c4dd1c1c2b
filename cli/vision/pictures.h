#pragma once

#include <string>

#include "lib/connection/result.h"

namespace errand::cli {

// Writes the pixels, width and height that a picture function gave for a route.
void save_route_picture(const connection::Result& picture, const std::string& route, const std::string& path);

}  // namespace errand::cli
