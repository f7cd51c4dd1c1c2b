#include "lib/sketch/picture.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/layout.h"

namespace errand::sketch {
namespace {

// Pixels.
constexpr int kCharacterWidth = 9;
constexpr int kBadgeHeight = 30;
constexpr int kRowPitch = 90;
constexpr int kColumnGap = 60;
constexpr int kCompassWidth = 40;

constexpr std::string_view kSketchStyle =
    "<style>text{font:15px sans-serif;text-anchor:middle;fill:#1f2933}"
    ".passage{stroke:#c3cad3;stroke-width:12}.route{fill:none;stroke:#1769e0;stroke-width:5}"
    ".landmark rect{fill:#fff;stroke:#52606d;stroke-width:2}.goal rect{fill:#d8e7fd;stroke:#1769e0}"
    ".caption{font-size:12px;text-anchor:start}</style>\n";

std::string as_xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == '>') {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

int badge_width(std::string_view text) {
  return std::max(kBadgeHeight, (display_width(text) + 2) * kCharacterWidth);
}

}  // namespace

std::string to_svg(const Sketch& sketch, std::span<const std::string> captions,
                   std::span<const RouteStep> route) {
  const std::optional<Layout> layout = lay_out(sketch);
  if (!layout) throw Error(Fault::damaged_data, "the sketch's passages contradict each other");
  // A caption starts at its landmark's middle and runs east.
  std::vector<int> column_widths(layout->columns, 0);
  for (int index = 0; index < sketch.size(); ++index) {
    int& width = column_widths[layout->slots[index].column];
    width = std::max({width, badge_width(sketch[index].id), 2 * badge_width(captions[index]) - kColumnGap});
  }
  std::vector<int> column_middles;
  int width = kCompassWidth;
  for (const int column_width : column_widths) {
    column_middles.push_back(width + (column_width + kColumnGap) / 2);
    width += column_width + kColumnGap;
  }
  const auto x_of = [&](int landmark) { return column_middles[layout->slots[landmark].column]; };
  const auto y_of = [&](int landmark) { return layout->slots[landmark].row * kRowPitch + kRowPitch / 2; };

  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)"
      "\n{2}"
      R"(<rect width="{0}" height="{1}" fill="#fff"/><path d="M20 14l7 20h-14z"/><text x="20" y="52">N</text>)"
      "\n",
      width, std::max(1, layout->rows) * kRowPitch, kSketchStyle);
  for (const auto& [from, heading, to] : sketch.passages()) {
    poll_cancel();
    svg += fmt::format("<path class=\"passage\" d=\"M{} {}L{} {}\"/>\n", x_of(from), y_of(from), x_of(to),
                       y_of(to));
  }
  if (!route.empty()) {
    svg += R"(<polyline class="route" points=")";
    for (const RouteStep& step : route)
      svg += fmt::format("{},{} ", x_of(step.landmark), y_of(step.landmark));
    svg += "\"/>\n";
  }
  for (int index = 0; index < sketch.size(); ++index) {
    poll_cancel();
    const int badge = badge_width(sketch[index].id);
    svg += fmt::format(
        R"svg(<g class="landmark{}" transform="translate({} {})"><rect x="{}" y="{}" width="{}" height="{}" rx="{}"/>)svg"
        R"(<text y="5">{}</text>)",
        !route.empty() && route.back().landmark == index ? " goal" : "", x_of(index), y_of(index), -badge / 2,
        -kBadgeHeight / 2, badge, kBadgeHeight, kBadgeHeight / 2, as_xml_text(sketch[index].id));
    if (!captions[index].empty()) {
      svg += fmt::format(R"(<text class="caption" x="10" y="30">{}</text>)", as_xml_text(captions[index]));
    }
    svg += "</g>\n";
  }
  return svg + "</svg>\n";
}

}  // namespace errand::sketch
