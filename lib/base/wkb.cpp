#include "lib/base/wkb.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand {
namespace {

enum WkbType : uint32_t {
  kPoint = 1,
  kLine = 2,
  kPolygon = 3,
  kMultiPoint = 4,
  kMultiPolygon = 6,
  kCollection = 7
};
constexpr uint32_t kHasZ = 0x80000000;
constexpr uint32_t kHasM = 0x40000000;
constexpr uint32_t kHasSrid = 0x20000000;
constexpr uint8_t kNativeOrder = std::endian::native == std::endian::little ? 1 : 0;
constexpr int kMaxNesting = 8;
// Keeps products of coordinates far from overflow.
constexpr double kMaxCoordinate = 1e100;

class WkbReader {
 public:
  explicit WkbReader(std::span<const uint8_t> bytes) : rest_(bytes) {}

  uint32_t header() {
    swapped_ = take<uint8_t>() != kNativeOrder;
    const auto code = take<uint32_t>();
    const uint32_t iso = (code & 0xffff) / 1000;
    extra_ = ((code & kHasZ) != 0 || iso % 2 == 1 ? 1 : 0) + ((code & kHasM) != 0 || iso >= 2 ? 1 : 0);
    if (const uint32_t srid = (code & kHasSrid) != 0 ? take<uint32_t>() : 0; srid != 0) {
      throw Error(Fault::bad_argument, fmt::format("geometry has SRID {}, but floors use SRID 0", srid),
                  "Give metres in the floor's frame; ST_SetSRID(geometry, 0) drops the label.");
    }
    return (code & 0xffff) % 1000;
  }

  Point raw_point() {
    const Point p{take<double>(), take<double>()};
    for (int i = 0; i < extra_; ++i) take<double>();
    return p;
  }

  static Point checked(Point p) {
    require(std::abs(p.x) <= kMaxCoordinate && std::abs(p.y) <= kMaxCoordinate,
            "geometry is empty or has a coordinate that is not a finite number of metres");
    return p;
  }

  // `next()` gives the shape that takes the next point, line or polygon.
  template <typename Next>
  void add_to(const Next& next, int depth) {
    poll_cancel();
    const uint32_t type = header();
    require(type >= kPoint && type <= kCollection && depth < kMaxNesting,
            "geometry must be made of points, lines or polygons");
    if (type == kPoint) {
      const Point p = raw_point();
      if (!std::isnan(p.x) || !std::isnan(p.y)) next().parts.push_back({checked(p)});
    } else if (type == kLine) {
      add_run(next());
    } else if (type == kPolygon) {
      Shape& shape = next();
      shape.filled = true;
      for (auto rings = take<uint32_t>(); rings > 0; --rings) add_run(shape);
    } else {
      for (auto members = take<uint32_t>(); members > 0; --members) add_to(next, depth + 1);
    }
  }

 private:
  void add_run(Shape& shape) {
    Polyline run;
    for (auto count = take<uint32_t>(); count > 0; --count) run.push_back(checked(raw_point()));
    if (!run.empty()) shape.parts.push_back(std::move(run));
  }

  template <typename T>
  T take() {
    if (rest_.size() < sizeof(T)) throw Error(Fault::damaged_data, "geometry is cut short");
    std::array<uint8_t, sizeof(T)> raw{};
    std::memcpy(raw.data(), rest_.data(), sizeof(T));
    if (swapped_) std::reverse(raw.begin(), raw.end());
    rest_ = rest_.subspan(sizeof(T));
    return std::bit_cast<T>(raw);
  }

  std::span<const uint8_t> rest_;
  bool swapped_ = false;
  int extra_ = 0;
};

void put_raw(Wkb& out, const void* data, size_t size) {
  const size_t at = out.bytes.size();
  out.bytes.resize(at + size);
  if (size > 0) std::memcpy(out.bytes.data() + at, data, size);
}

void put_count(Wkb& out, size_t count) {
  const auto value = static_cast<uint32_t>(count);
  put_raw(out, &value, sizeof value);
}

void put_header(Wkb& out, WkbType type) {
  out.bytes.push_back(kNativeOrder);
  put_count(out, type);
}

void put_run(Wkb& out, std::span<const Point> run, bool repeat_first) {
  put_count(out, run.size() + (repeat_first ? 1 : 0));
  put_raw(out, run.data(), run.size_bytes());
  if (repeat_first) put_raw(out, run.data(), sizeof(Point));
}

void put_polygon(Wkb& out, std::span<const Polyline> rings) {
  put_header(out, kPolygon);
  put_count(out, rings.size());
  for (const Polyline& ring : rings) put_run(out, ring, !ring.empty() && ring.front() != ring.back());
}

}  // namespace

Shape shape_from_wkb(std::span<const uint8_t> bytes) {
  Shape shape;
  WkbReader(bytes).add_to([&]() -> Shape& { return shape; }, 0);
  return shape;
}

std::vector<Shape> shapes_from_wkb(std::span<const uint8_t> bytes) {
  std::vector<Shape> shapes;
  WkbReader(bytes).add_to([&]() -> Shape& { return shapes.emplace_back(); }, 0);
  std::erase_if(shapes, [](const Shape& shape) { return shape.empty(); });
  return shapes;
}

Point point_from_wkb(std::span<const uint8_t> bytes) {
  WkbReader reader(bytes);
  if (reader.header() != kPoint) {
    throw Error(Fault::bad_argument, "a location must be a point", "Write it as ST_Point(x, y).");
  }
  return WkbReader::checked(reader.raw_point());
}

Wkb point_wkb(Point point) {
  Wkb out;
  put_header(out, kPoint);
  put_raw(out, &point, sizeof point);
  return out;
}

Wkb multipoint_wkb(std::span<const Point> points) {
  Wkb out;
  put_header(out, kMultiPoint);
  put_count(out, points.size());
  for (const Point point : points) {
    put_header(out, kPoint);
    put_raw(out, &point, sizeof point);
  }
  return out;
}

Wkb line_wkb(std::span<const Point> line) {
  Wkb out;
  out.bytes.reserve(32 + line.size_bytes());
  put_header(out, kLine);
  put_run(out, line, line.size() == 1);
  return out;
}

Wkb polygon_wkb(std::span<const Polyline> rings) {
  Wkb out;
  put_polygon(out, rings);
  return out;
}

Wkb multipolygon_wkb(std::span<const std::vector<Polyline>> polygons) {
  Wkb out;
  put_header(out, kMultiPolygon);
  put_count(out, polygons.size());
  for (const auto& rings : polygons) put_polygon(out, rings);
  return out;
}

}  // namespace errand
