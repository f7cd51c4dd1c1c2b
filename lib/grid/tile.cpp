#include "lib/grid/tile.h"

#include <fmt/core.h>

#include <bit>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::grid {
namespace {

constexpr uint32_t kMagic = 0x4c495445;  // "ETIL"
constexpr uint32_t kFormatVersion = 1;
constexpr size_t kChecksumBytes = 4;

uint32_t fnv1a(std::span<const uint8_t> bytes) {
  uint32_t hash = 2166136261U;
  for (const uint8_t byte : bytes) hash = (hash ^ byte) * 16777619U;
  return hash;
}

void expect_intact(bool holds, const char* otherwise) {
  if (!holds) throw Error(Fault::damaged_data, otherwise);
}

struct TileWriter {
  std::vector<uint8_t> bytes;

  void fixed(uint64_t value, size_t size) {
    for (size_t i = 0; i < size; ++i) bytes.push_back(static_cast<uint8_t>(value >> (8 * i)));
  }
  void real(double value) { fixed(std::bit_cast<uint64_t>(value), sizeof value); }
  void count(size_t value) {
    for (; value >= 0x80; value >>= 7) bytes.push_back(static_cast<uint8_t>(value | 0x80));
    bytes.push_back(static_cast<uint8_t>(value));
  }
};

struct TileReader {
  std::span<const uint8_t> rest;

  uint64_t fixed(size_t size) {
    expect_intact(rest.size() >= size, "it is cut short");
    uint64_t value = 0;
    for (size_t i = 0; i < size; ++i) value |= uint64_t{rest[i]} << (8 * i);
    rest = rest.subspan(size);
    return value;
  }
  double real() { return std::bit_cast<double>(fixed(sizeof(double))); }
  int count(int least, size_t most) {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      const uint64_t byte = fixed(1);
      value |= (byte & 0x7f) << shift;
      expect_intact(value <= most && shift < 28, "a number in it is out of range");
      if (byte < 0x80) break;
    }
    expect_intact(value >= static_cast<uint64_t>(least), "a number in it is out of range");
    return static_cast<int>(value);
  }
};

void read_header(TileReader& in, Tile& tile) {
  tile.grid.width = in.count(1, kMaxSide);
  tile.grid.height = in.count(1, kMaxSide);
  tile.grid.resolution = in.real();
  tile.grid.origin = {in.real(), in.real(), in.real()};
  tile.rect.x0 = in.count(0, tile.grid.width - 1);
  tile.rect.y0 = in.count(0, tile.grid.height - 1);
  tile.rect.x1 = tile.rect.x0 + in.count(1, std::min(kMaxTileSide, tile.grid.width - tile.rect.x0));
  tile.rect.y1 = tile.rect.y0 + in.count(1, std::min(kMaxTileSide, tile.grid.height - tile.rect.y0));
}

void read_palette(TileReader& in, Tile& tile) {
  tile.palette.resize(in.count(0, tile.rect.size()));
  for (Column& column : tile.palette) {
    poll_cancel();
    column.value = static_cast<uint8_t>(in.fixed(1));
    int top = 0;
    for (int intervals = in.count(0, UINT16_MAX); intervals > 0; --intervals) {
      const int low = top + in.count(0, UINT16_MAX - top);
      top = low + in.count(0, UINT16_MAX - low);
      column.solid.push_back({static_cast<uint16_t>(low), static_cast<uint16_t>(top)});
    }
  }
}

void read_rows(TileReader& in, Tile& tile) {
  const auto height = static_cast<size_t>(tile.rect.height());
  while (tile.rows.size() < height) {
    const int repeats = in.count(1, height - tile.rows.size());
    std::vector<Tile::Run> row;
    for (int x = 0; x < tile.rect.width();) {
      x += in.count(1, tile.rect.width() - x);
      row.push_back({x, static_cast<uint32_t>(in.count(0, tile.palette.size()))});
    }
    tile.rows.insert(tile.rows.end(), repeats, row);
  }
}

}  // namespace

bool Tile::holds(Cell cell) const {
  if (!rect.contains(cell)) return false;
  return std::ranges::upper_bound(rows[cell.y - rect.y0], cell.x - rect.x0, {}, &Run::end)->entry != kAbsent;
}

std::vector<uint8_t> encode_tile(const Tile& tile) {
  TileWriter out;
  out.fixed(kMagic, sizeof kMagic);
  out.fixed(kFormatVersion, 1);
  for (const int size : {tile.grid.width, tile.grid.height}) out.count(size);
  for (const double real :
       {tile.grid.resolution, tile.grid.origin.x, tile.grid.origin.y, tile.grid.origin.yaw})
    out.real(real);
  for (const int size : {tile.rect.x0, tile.rect.y0, tile.rect.width(), tile.rect.height()}) out.count(size);

  out.count(tile.palette.size());
  for (const Column& column : tile.palette) {
    out.fixed(column.value, 1);
    out.count(column.solid.size());
    int top = 0;
    for (const Interval& interval : column.solid) {
      out.count(interval.low - top);
      out.count(interval.high - interval.low);
      top = interval.high;
    }
  }

  for (size_t y = 0, next = 0; y < tile.rows.size(); y = next) {
    while (next < tile.rows.size() && tile.rows[next] == tile.rows[y]) ++next;
    out.count(next - y);
    int x = 0;
    for (const Tile::Run& run : tile.rows[y]) {
      out.count(run.end - x);
      out.count(run.entry);
      x = run.end;
    }
  }
  out.fixed(fnv1a(out.bytes), kChecksumBytes);
  return std::move(out.bytes);
}

Tile decode_tile(std::span<const uint8_t> bytes) {
  TileReader in{bytes};
  expect_intact(in.fixed(sizeof kMagic) == kMagic, "it is not a tile");
  if (const uint64_t version = in.fixed(1); version != kFormatVersion) {
    throw Error(Fault::damaged_data,
                fmt::format("its format version is {}, not {}", version, kFormatVersion));
  }
  const uint64_t checksum = TileReader{bytes.last(kChecksumBytes)}.fixed(kChecksumBytes);
  expect_intact(checksum == fnv1a(bytes.first(bytes.size() - kChecksumBytes)), "its checksum is wrong");

  Tile tile;
  read_header(in, tile);
  read_palette(in, tile);
  read_rows(in, tile);
  expect_intact(in.rest.size() == kChecksumBytes, "its length is wrong");
  return tile;
}

void paint_tile(const Tile& tile, Terrain& terrain) {
  std::vector<Terrain::Code> codes;
  codes.reserve(tile.palette.size());
  for (const Column& column : tile.palette) codes.push_back(terrain.code_of(column));
  tile.for_each_run([&](int y, int x0, int x1, uint32_t entry) {
    std::fill_n(terrain.row(y) + x0, x1 - x0, codes[entry]);
  });
}

}  // namespace errand::grid
