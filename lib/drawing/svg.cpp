#include "lib/drawing/svg.h"

#include <fmt/core.h>

#include "lib/base/cancel.h"

namespace errand::drawing {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view next = text.substr(i, 3);
    if (next == "\uFFFE" || next == "\uFFFF") {
      escaped += ' ';
      i += 2;
      continue;
    }
    switch (text[i]) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      default:
        escaped += static_cast<unsigned char>(text[i]) < ' ' ? ' ' : text[i];
    }
  }
  return escaped;
}

Shape Projection::operator()(Shape shape) const {
  for (Polyline& part : shape.parts) {
    for (Point& p : part) p = (*this)(p);
  }
  return shape;
}

std::string path_data(const Shape& pixels) {
  std::string data;
  for (const Polyline& part : pixels.parts) {
    for (size_t i = 0; i < part.size(); ++i) {
      poll_cancel();
      data += fmt::format("{}{:.2f} {:.2f}", i == 0 ? 'M' : 'L', part[i].x, part[i].y);
    }
    if (part.size() == 1) data += "h0";
    if (pixels.filled) data += 'z';
  }
  return data;
}

}  // namespace errand::drawing
