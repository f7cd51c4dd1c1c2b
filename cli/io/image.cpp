// GraphicsMagick is what Nav2's map server reads images with, so every pixel gets the shade it has there.
#include "cli/io/image.h"

#include <fmt/format.h>
#include <magick/api.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "cli/io/file.h"
#include "cli/io/words.h"
#include "lib/grid/occupancy_grid.h"

namespace errand::cli {
namespace {

using MagickImage = std::unique_ptr<::Image, decltype(&DestroyImageList)>;

constexpr size_t kImageFileLimit = 1024 * kMebibyte;

// The library knows many more formats, some of which are scripts. Only these decoders are ever chosen.
const char* image_format(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "PNG";
  if (bytes.starts_with("\xFF\xD8\xFF")) return "JPEG";
  if (bytes.starts_with("BM")) return "BMP";
  if (bytes.starts_with("GIF8")) return "GIF";
  if (bytes.starts_with("II*") || bytes.starts_with(std::string_view("MM\0*", 4))) return "TIFF";
  if (bytes.size() > 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "WEBP") return "WEBP";
  if (bytes.size() > 2 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6') return "PNM";
  return nullptr;
}

// The decoder misses a last number that no white space follows, and prints a notice for a second comment.
void tidy_pnm(std::string& bytes) {
  const bool is_text = bytes[1] <= '3';
  const int numbers_in_header = bytes[1] == '4' ? 2 : 3;
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  int numbers = 0;
  bool in_comment = false;
  for (size_t i = 2; i < bytes.size() && (is_text || numbers < numbers_in_header); ++i) {
    in_comment = bytes[i] == '#' || (in_comment && bytes[i] != '\n' && bytes[i] != '\r');
    if (in_comment) bytes[i] = ' ';
    if (!is_text && is_digit(bytes[i]) && !is_digit(bytes[i - 1])) ++numbers;
  }
  if (is_text) bytes += '\n';
}

bool initialise_magick() {
  InitializeMagickEx(nullptr, MAGICK_OPT_NO_SIGNAL_HANDER, nullptr);
  SetMagickResourceLimit(WidthResource, grid::kMaxSide);
  SetMagickResourceLimit(HeightResource, grid::kMaxSide);
  SetMagickResourceLimit(PixelsResource, grid::kMaxCells);
  SetMagickResourceLimit(ThreadsResource, 1);
  return true;
}

void start_magick() {
  [[maybe_unused]] static const bool started = initialise_magick();
}

struct MagickFailure {
  ExceptionInfo info{};

  MagickFailure() { GetExceptionInfo(&info); }
  ~MagickFailure() { DestroyExceptionInfo(&info); }
  MagickFailure(const MagickFailure&) = delete;
  MagickFailure& operator=(const MagickFailure&) = delete;

  std::string_view reason() const { return info.reason == nullptr ? "no reason given" : info.reason; }
  // A JPEG that is cut short only draws a warning, and comes back partly grey.
  bool lost_pixels() const {
    return info.severity >= ErrorException || reason().starts_with("Premature end");
  }
  bool over_limit() const { return reason().find("limit") != std::string_view::npos; }
};

void set_exif(::Image& image, std::string_view exif) {
  SetImageProfile(&image, "EXIF", reinterpret_cast<const unsigned char*>(exif.data()), exif.size());
}

// The library skips this chunk. Each has a length, a name, its data and a checksum.
void keep_png_exif(std::string_view bytes, ::Image& image) {
  for (size_t at = 8, length = 0; at + 8 <= bytes.size(); at += length + 12) {
    length = 0;
    for (const char byte : bytes.substr(at, 4)) length = length << 8 | static_cast<uint8_t>(byte);
    if (bytes.substr(at + 4, 4) == "eXIf") return set_exif(image, bytes.substr(at + 8, length));
  }
}

MagickImage decode_image(std::string bytes, const std::string& path) {
  start_magick();
  const char* format = image_format(bytes);
  if (format == nullptr) throw file_error(path, 0, "not a PNG, PGM, BMP, JPEG, TIFF, GIF or WebP image");
  if (std::string_view(format) == "PNM") tidy_pnm(bytes);

  const std::unique_ptr<ImageInfo, decltype(&DestroyImageInfo)> request(CloneImageInfo(nullptr),
                                                                        &DestroyImageInfo);
  *fmt::format_to(request->filename, "{}:", format) = '\0';
  *fmt::format_to(request->magick, "{}", format) = '\0';
  request->subrange = 1;  // The first frame only.
  MagickFailure failure;
  MagickImage image(BlobToImage(request.get(), bytes.data(), bytes.size(), &failure.info), &DestroyImageList);
  if (image && std::string_view(format) == "PNG") keep_png_exif(bytes, *image);
  if (image && !failure.lost_pixels()) return image;
  if (failure.over_limit()) {
    throw Error(Fault::over_limit,
                fmt::format("{}: the image is over the limit of {} pixels a side or {} in all", path,
                            grid::kMaxSide, grid::kMaxCells));
  }
  throw file_error(path, 0, fmt::format("the image is damaged or too large ({})", failure.reason()));
}

template <typename Sample>
Image<Sample> grey_pixels(const std::string& path, const MagickImage& source, StorageType storage) {
  MagickFailure failure;
  const auto copy_channel = [&](const char* channel, StorageType type, void* into) {
    if (DispatchImage(source.get(), 0, 0, source->columns, source->rows, channel, type, into,
                      &failure.info) == MagickFail) {
      throw file_error(path, 0, fmt::format("cannot get at the pixels ({})", failure.reason()));
    }
  };
  Image<Sample> image{static_cast<int>(source->columns), static_cast<int>(source->rows), {}, {}};
  image.grey.resize(source->columns * source->rows);
  if (source->matte != 0) {
    std::vector<uint8_t> alpha(image.grey.size());
    copy_channel("A", CharPixel, alpha.data());
    image.see_through.reserve(alpha.size());
    for (const uint8_t opacity : alpha) image.see_through.push_back(opacity < UINT8_MAX);
  }
  if (SetImageType(source.get(), GrayscaleType) == MagickFail)
    throw file_error(path, 0, "cannot make it grey");
  copy_channel("I", storage, image.grey.data());
  return image;
}

// The library reads this by itself only from a JPEG or a TIFF.
OrientationType orientation_of(::Image& image) {
  size_t size = 0;
  const auto* profile = reinterpret_cast<const char*>(GetImageProfile(&image, "EXIF", &size));
  if (profile == nullptr || image.orientation > TopLeftOrientation) return image.orientation;
  // Its parser wants the heading that only a JPEG's profile is sure to have.
  if (const std::string_view exif(profile, size); !exif.starts_with("Exif"))
    set_exif(image, std::string("Exif\0\0", 6).append(exif));
  const ImageAttribute* tag = GetImageAttribute(&image, "EXIF:Orientation");
  const std::string_view value = tag != nullptr && tag->value != nullptr ? tag->value : "";
  if (value.size() != 1 || value[0] < '1' || value[0] > '8') return image.orientation;
  return static_cast<OrientationType>(value[0] - '0');
}

}  // namespace

bool has_image_extension(const std::string& path) {
  constexpr std::string_view kExtensions[] = {".png",  ".pgm",  ".ppm", ".pbm",  ".pnm", ".bmp", ".jpg",
                                              ".jpeg", ".jfif", ".tif", ".tiff", ".gif", ".webp"};
  const std::string extension = ascii_lower(std::filesystem::path(path).extension().string());
  return std::ranges::find(kExtensions, extension) != std::end(kExtensions);
}

GreyImage read_grey_image(const std::string& path) {
  return grey_pixels<uint8_t>(path, decode_image(read_bytes(path, kImageFileLimit), path), CharPixel);
}

DeepImage read_deep_image(const std::string& path) {
  return grey_pixels<uint16_t>(path, decode_image(read_bytes(path, kImageFileLimit), path), ShortPixel);
}

GreyImage read_photograph(const std::string& path) {
  return decode_photograph(read_bytes(path, kImageFileLimit), path);
}

GreyImage decode_photograph(std::string bytes, const std::string& path) {
  MagickImage image = decode_image(std::move(bytes), path);
  if (const OrientationType orientation = orientation_of(*image); orientation > TopLeftOrientation) {
    MagickFailure failure;
    image.reset(AutoOrientImage(image.get(), orientation, &failure.info));
    if (!image) throw file_error(path, 0, fmt::format("cannot turn it upright ({})", failure.reason()));
  }
  return grey_pixels<uint8_t>(path, image, CharPixel);
}

void write_grey_image(const std::string& path, const GreyImage& image) {
  if (ascii_lower(path).ends_with(".pgm")) {
    const std::string header = fmt::format("P5\n{} {}\n255\n", image.width, image.height);
    write_file(path, header + std::string(image.grey.begin(), image.grey.end()));
    return;
  }
  start_magick();
  MagickFailure failure;
  const MagickImage source(
      ConstituteImage(image.width, image.height, "I", CharPixel, image.grey.data(), &failure.info),
      &DestroyImageList);
  const std::unique_ptr<ImageInfo, decltype(&DestroyImageInfo)> request(CloneImageInfo(nullptr),
                                                                        &DestroyImageInfo);
  size_t size = 0;
  std::unique_ptr<void, decltype(&MagickFree)> bytes(nullptr, &MagickFree);
  if (source) {
    *fmt::format_to(source->magick, "PNG") = '\0';
    bytes.reset(ImageToBlob(request.get(), source.get(), &size, &failure.info));
  }
  if (!bytes) {
    throw file_error(path, 0, fmt::format("cannot make a PNG image ({})", failure.reason()),
                     "A name that ends in .pgm takes an image of any size.");
  }
  write_file(path, std::string_view(static_cast<const char*>(bytes.get()), size));
}

}  // namespace errand::cli
