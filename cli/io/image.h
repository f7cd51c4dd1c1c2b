#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace errand::cli {

// Pixels are row by row, top row first. Colour becomes Rec. 601 luma.
template <typename Sample>
struct Image {
  int width = 0;
  int height = 0;
  std::vector<Sample> grey;       // From black at 0 to white at the type's greatest value.
  std::vector<bool> see_through;  // Which pixels are not fully opaque. Empty without transparency.
};
using GreyImage = Image<uint8_t>;
using DeepImage = Image<uint16_t>;

// Whether the name ends as those of the formats below do, in any case.
bool has_image_extension(const std::string& path);

// Reads PNG, PGM and its kin, BMP, JPEG, TIFF, GIF or WebP, known by content. The size in the header is
// checked against the limits of a grid before any pixel is decoded.
GreyImage read_grey_image(const std::string& path);
DeepImage read_deep_image(const std::string& path);
// As read_grey_image, but turned upright as its EXIF orientation says.
GreyImage read_photograph(const std::string& path);
// The same from a file's bytes. `path` is for messages.
GreyImage decode_photograph(std::string bytes, const std::string& path);

// Writes PGM if the name ends in .pgm, and PNG otherwise.
void write_grey_image(const std::string& path, const GreyImage& image);

}  // namespace errand::cli
