#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "lib/base/error.h"
#include "lib/grid/tile_cutter.h"
#include "tests/grid/random_grids.h"

namespace errand::grid {
namespace {

Shape box_shape(Point low, Point high) {
  return {{{low, {high.x, low.y}, high, {low.x, high.y}}}, true};
}

world::FloorLayout layout_with(const std::vector<Shape>& footprints) {
  world::Place floor;
  floor.id = 1;
  floor.kind = world::Kind::floor;
  std::vector<world::Place> rooms(footprints.size());
  for (size_t i = 0; i < rooms.size(); ++i) {
    rooms[i].id = static_cast<world::Id>(i + 2);
    rooms[i].parent = floor.id;
    rooms[i].footprint = footprints[i];
  }
  return {{floor}, rooms, {}, {}, {}};
}

std::vector<uint8_t> small_tile() {
  std::mt19937 random(1);
  const OccupancyGrid grid = random_grid(random, 20);
  std::vector<uint8_t> bytes;
  cut_tiles(Terrain(grid.frame, grid.cells), layout_with({}),
            [&](auto, const Tile& tile) { bytes = encode_tile(tile); });
  return bytes;
}

TEST(Tiles, HoldEachCellOnceAndInItsRoom) {
  std::mt19937 random(2);
  for (int round = 0; round < 20; ++round) {
    const OccupancyGrid grid = random_grid(random, 600, 0.05);
    const auto point = [&] { return grid.frame.centre(random_cell(random, grid.frame)) + Point{0.01, 0.01}; };
    Terrain terrain(grid.frame, grid.cells);
    const Point table = point();
    terrain.add_heights(std::vector{table.x, table.y, 0.7, table.x, table.y, 0.75, table.x, table.y, 2.0},
                        false);
    const world::FloorLayout layout = layout_with({box_shape(point(), point()), box_shape(point(), point())});

    Terrain joined(grid.frame);
    size_t cells = 0;
    cut_tiles(terrain, layout, [&](std::optional<world::Id> room, const Tile& cut) {
      const Tile tile = decode_tile(encode_tile(cut));
      paint_tile(tile, joined);
      tile.for_each_run([&](int y, int x0, int x1, uint32_t) {
        cells += x1 - x0;
        if (const world::Place* holder = layout.room_at(grid.frame.centre({x0, y}))) {
          EXPECT_EQ(holder->id, room);
        }
      });
    });
    EXPECT_EQ(cells, grid.cells.size());
    EXPECT_EQ(joined.occupancy().cells, grid.cells);
    EXPECT_TRUE(joined.for_height(0.6).open(*grid.frame.cell_at(table)));
    EXPECT_FALSE(joined.for_height(0.8).open(*grid.frame.cell_at(table)));
  }
}

TEST(Tiles, AnyChangedOrMissingByteIsNoticed) {
  const std::vector<uint8_t> whole_tile = small_tile();
  for (size_t i = 0; i < whole_tile.size(); ++i) {
    std::vector<uint8_t> changed = whole_tile;
    changed[i] ^= 1 << (i % 8);
    EXPECT_THROW(decode_tile(changed), Error);
    EXPECT_THROW(decode_tile(std::span(whole_tile).first(i)), Error);
  }
}

TEST(Tiles, ForgedOnesAreRefusedOrStayInsideTheirRectangle) {
  EXPECT_TRUE(rc::check([] {
    std::vector<uint8_t> bytes = small_tile();
    bytes.resize(bytes.size() - 4);
    bytes[*rc::gen::resize(100, rc::gen::inRange<size_t>(5, bytes.size()))] = *rc::gen::arbitrary<uint8_t>();
    uint32_t checksum = 2166136261U;
    for (const uint8_t byte : bytes) checksum = (checksum ^ byte) * 16777619U;
    for (int shift = 0; shift < 32; shift += 8) bytes.push_back(checksum >> shift);
    try {
      const Tile tile = decode_tile(bytes);
      RC_ASSERT(tile.rect.within(whole(tile.grid)) == tile.rect);
      tile.for_each_run([&](int, int, int x1, uint32_t entry) {
        RC_ASSERT(x1 <= tile.rect.x1 && entry < tile.palette.size());
      });
    } catch (const Error& error) {
      RC_ASSERT(error.fault() == Fault::damaged_data);
    }
  }));
}

TEST(Raster, ABoxOnCellBordersTouchesOnlyItsOwnCells) {
  const Frame frame{40, 40, 0.05, {}};
  Rect touched;
  cells_touched(frame, box_shape({0.35, 0.15}, {1.1, 0.7}), [&](int y, int x0, int x1) {
    touched = touched.joined({x0, y, x1, y + 1});
  });
  EXPECT_EQ(touched, (Rect{7, 3, 22, 14}));
}

}  // namespace
}  // namespace errand::grid
