#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::drawing {

// An estimate in pixels, since the font is the reader's.
double text_width(std::string_view text, double size);
// Cuts a long name short, at a character.
std::string shortened(std::string_view text, size_t most_characters = 32);

// Finds room for names on a picture, first come, first served. All is in pixels. Each method that places a
// name gives its <text> element, or nothing if there is no room for it.
class Labels {
 public:
  Labels(double width, double height);

  // Labels keep off a symbol always, and off clutter where they can.
  void add_symbol(Point centre, double radius);
  void add_clutter(const Box& box);
  void add_clutter_along(const Shape& lines);

  // Always placed: as near to the room's middle as is clear, and smaller where it is cramped.
  std::string in_room(const std::string& name, const Shape& room, double size);
  // Within the shape, lying or upright.
  std::string within(const std::string& name, const Shape& shape, double size);
  std::string beside(const std::string& name, const Box& thing, double size);

 private:
  enum class Use : uint8_t { clear, clutter, taken };

  template <typename Visit>
  void for_each_patch(const Box& box, Visit visit);
  void mark(const Box& box, Use use);
  Use worst_use(const Box& box);
  std::string put(const std::string& text, const Box& box, double size, bool upright);

  int columns_;
  int rows_;
  std::vector<Use> patches_;
};

}  // namespace errand::drawing
