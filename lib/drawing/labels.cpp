#include "lib/drawing/labels.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/drawing/svg.h"

namespace errand::drawing {
namespace {

constexpr double kPatchSide = 2;
constexpr double kSmallestText = 2;
// A name is tried at this many steps to each side of a shape's middle.
constexpr int kSteps = 6;

bool starts_character(char byte) {
  return (byte & 0xC0) != 0x80;
}

Box box_around(Point centre, Point size) {
  return {centre - size * 0.5, centre + size * 0.5};
}

Point text_extent(const std::string& text, double size, bool upright) {
  const Point lying{text_width(text, size), size * 1.1};
  return upright ? Point{lying.y, lying.x} : lying;
}

bool encloses(const Shape& shape, const Box& box) {
  poll_cancel();
  return std::ranges::all_of(
      Polyline{
          box.low, box.high, {box.low.x, box.high.y}, {box.high.x, box.low.y}, (box.low + box.high) * 0.5},
      [&](Point corner) { return contains(shape, corner); });
}

// Nearest to the middle first.
std::vector<Point> spots_in(const Shape& shape) {
  const Box box = bounds(shape);
  const Point middle = inner_point(shape);
  const Point step = (box.high - box.low) * (0.5 / (kSteps + 1));
  std::vector<Point> spots;
  for (int row = -kSteps; row <= kSteps; ++row) {
    for (int column = -kSteps; column <= kSteps; ++column)
      spots.push_back(middle + Point{column * step.x, row * step.y});
  }
  // A name that is off centre sideways looks worse than one that is higher or lower.
  std::ranges::stable_sort(spots, {},
                           [&](Point p) { return 2 * std::abs(p.x - middle.x) + std::abs(p.y - middle.y); });
  return spots;
}

}  // namespace

double text_width(std::string_view text, double size) {
  double ems = 0;
  for (const char byte : text) {
    // From U+3000 on, most characters are as wide as they are high.
    if (starts_character(byte)) ems += static_cast<unsigned char>(byte) >= 0xE3 ? 1 : 0.58;
  }
  return ems * size;
}

std::string shortened(std::string_view text, size_t most_characters) {
  size_t characters = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (starts_character(text[i]) && ++characters > most_characters)
      return std::string(text.substr(0, i)) + "…";
  }
  return std::string(text);
}

Labels::Labels(double width, double height)
    : columns_(static_cast<int>(width / kPatchSide) + 1),
      rows_(static_cast<int>(height / kPatchSide) + 1),
      patches_(static_cast<size_t>(columns_) * rows_, Use::clear) {}

template <typename Visit>
void Labels::for_each_patch(const Box& box, Visit visit) {
  poll_cancel();
  const auto patch = [](double at, int count) {
    return static_cast<int>(std::clamp(at / kPatchSide, 0.0, count - 1.0));
  };
  for (int row = patch(box.low.y, rows_); row <= patch(box.high.y, rows_); ++row) {
    for (int column = patch(box.low.x, columns_); column <= patch(box.high.x, columns_); ++column) {
      visit(patches_[row * columns_ + column]);
    }
  }
}

void Labels::mark(const Box& box, Use use) {
  for_each_patch(box, [&](Use& patch) { patch = std::max(patch, use); });
}

Labels::Use Labels::worst_use(const Box& box) {
  const Box page{{0, 0}, {columns_ * kPatchSide, rows_ * kPatchSide}};
  if (!page.contains(box.low) || !page.contains(box.high)) return Use::taken;
  Use worst = Use::clear;
  for_each_patch(box, [&](Use patch) { worst = std::max(worst, patch); });
  return worst;
}

void Labels::add_symbol(Point centre, double radius) {
  mark(Box{centre, centre}.grown(radius), Use::taken);
}

void Labels::add_clutter(const Box& box) {
  mark(box, Use::clutter);
}

void Labels::add_clutter_along(const Shape& lines) {
  for (const Polyline& line : lines.parts) {
    for (size_t i = 1; i < line.size(); ++i) {
      const double steps =
          std::clamp(distance(line[i - 1], line[i]) / kPatchSide, 1.0, 1.0 * (columns_ + rows_));
      for (int step = 0; step <= steps; ++step) {
        const Point p = line[i - 1] + (line[i] - line[i - 1]) * (step / steps);
        add_clutter(Box{p, p}.grown(kPatchSide));
      }
    }
  }
}

std::string Labels::put(const std::string& text, const Box& box, double size, bool upright) {
  mark(box, Use::taken);
  const Point centre = (box.low + box.high) * 0.5;
  const std::string turn =
      upright ? fmt::format(R"x( transform="rotate(-90 {:.1f} {:.1f})")x", centre.x, centre.y) : "";
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" font-size="{:.1f}" stroke-width="{:.1f}"{}>{}</text>)"
                     "\n",
                     centre.x, centre.y + 0.35 * size, size, size / 4, turn, xml_text(text));
}

std::string Labels::in_room(const std::string& name, const Shape& room, double size) {
  const std::string text = shortened(name);
  const std::vector<Point> spots = spots_in(room);
  for (; size >= kSmallestText; size *= 0.85) {
    for (const bool upright : {false, true}) {
      for (const Use allowed : {Use::clear, Use::clutter}) {
        for (const Point spot : spots) {
          const Box box = box_around(spot, text_extent(text, size, upright));
          if (encloses(room, box.grown(size / 4)) && worst_use(box) <= allowed)
            return put(text, box, size, upright);
        }
      }
    }
  }
  return put(text, box_around(spots.front(), text_extent(text, kSmallestText, false)), kSmallestText, false);
}

std::string Labels::within(const std::string& name, const Shape& shape, double size) {
  const std::string text = shortened(name);
  const std::vector<Point> spots = spots_in(shape);
  for (const bool upright : {false, true}) {
    for (const Point spot : spots) {
      const Box box = box_around(spot, text_extent(text, size, upright));
      if (encloses(shape, box) && worst_use(box) != Use::taken) return put(text, box, size, upright);
    }
  }
  return "";
}

std::string Labels::beside(const std::string& name, const Box& thing, double size) {
  const std::string text = shortened(name);
  const Point extent = text_extent(text, size, false);
  const Point reach = (thing.high - thing.low + extent) * 0.5 + Point{kPatchSide, kPatchSide} * 1.5;
  for (const Use allowed : {Use::clear, Use::clutter}) {
    for (const Point side : {Point{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, -1}, {-1, -1}, {1, 1}, {-1, 1}}) {
      const Box box =
          box_around((thing.low + thing.high) * 0.5 + Point{side.x * reach.x, side.y * reach.y}, extent);
      if (worst_use(box) <= allowed) return put(text, box, size, false);
    }
  }
  return "";
}

}  // namespace errand::drawing
