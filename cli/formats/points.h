#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace errand::cli {

// x, y, z, x, y, z... from a point a line: bare numbers, a table with a header, or an ASCII PCD file.
// Further columns are ignored, and so are points that a scanner marked "nan".
std::vector<double> parse_points(std::string_view text, const std::string& path);

}  // namespace errand::cli
