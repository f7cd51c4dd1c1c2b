#include "lib/grid/tile_cutter.h"

#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

// A room's tiles take in this much of what no room covers: its walls and doorways.
constexpr double kWallMetres = 0.5;

class TileCutter {
 public:
  // 0 is the rest of the floor.
  using Owner = uint32_t;

  explicit TileCutter(const Terrain& terrain)
      : terrain_(terrain),
        frame_(terrain.frame()),
        owners_(large_vector<Owner>(frame_.size())),
        entry_of_code_(terrain.column_count()) {}

  // Takes the cells of the footprint that are not taken yet, and returns a rectangle round them.
  Rect claim(const Shape& footprint, Owner owner) {
    cells_inside(frame_, footprint,
                 [&](int y, int x0, int x1) { std::replace(row(y) + x0, row(y) + x1, Owner{0}, owner); });
    return cells_under(frame_, bounds(footprint));
  }

  // Spreads the owner sideways and then up and down, over cells that nobody has.
  Rect spread(const Rect& around, Owner owner, int reach) {
    const Rect rect = around.grown(reach).within(whole(frame_));
    for (int y = rect.y0; y < rect.y1; ++y) spread_along(row(y) + rect.x0, rect.width(), 1, owner, reach);
    for (int x = rect.x0; x < rect.x1; ++x)
      spread_along(row(rect.y0) + x, rect.height(), frame_.width, owner, reach);
    return rect;
  }

  template <typename Emit>
  void cut(const Rect& around, Owner owner, Emit emit) {
    const Rect rect = tightened(around, owner);
    const int across = (rect.width() + kMaxTileSide - 1) / kMaxTileSide;
    const int up = (rect.height() + kMaxTileSide - 1) / kMaxTileSide;
    for (int j = 0; j < up; ++j) {
      for (int i = 0; i < across; ++i) {
        const Rect piece =
            tightened({rect.x0 + rect.width() * i / across, rect.y0 + rect.height() * j / up,
                       rect.x0 + rect.width() * (i + 1) / across, rect.y0 + rect.height() * (j + 1) / up},
                      owner);
        if (!piece.empty()) emit(tile_of(piece, owner));
      }
    }
  }

 private:
  Owner* row(int y) { return &owners_[frame_.index({0, y})]; }

  static void spread_along(Owner* line, ptrdiff_t count, ptrdiff_t stride, Owner owner, int reach) {
    poll_cancel();
    for (const ptrdiff_t step : {1, -1}) {
      int left = 0;
      for (ptrdiff_t i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step) {
        Owner& cell = line[i * stride];
        if (cell == 0 && left > 0) {
          cell = owner;
          --left;
        } else {
          left = cell == owner ? reach : 0;
        }
      }
    }
  }

  // The smallest rectangle round the owner's known cells.
  Rect tightened(const Rect& rect, Owner owner) {
    Rect tight;
    for (int y = rect.y0; y < rect.y1; ++y) {
      poll_cancel();
      const auto counts = [&](int x) { return row(y)[x] == owner && terrain_.row(y)[x] != kUnknown; };
      int x0 = rect.x0;
      int x1 = rect.x1;
      while (x0 < x1 && !counts(x0)) ++x0;
      while (x0 < x1 && !counts(x1 - 1)) --x1;
      if (x0 < x1) tight = tight.joined({x0, y, x1, y + 1});
    }
    return tight;
  }

  Tile tile_of(const Rect& rect, Owner owner) {
    Tile tile{frame_, rect, {}, {}};
    std::vector<Terrain::Code> used;
    for (int y = rect.y0; y < rect.y1; ++y) {
      const Owner* owners = row(y);
      const Terrain::Code* codes = terrain_.row(y);
      std::vector<Tile::Run>& runs = tile.rows.emplace_back();
      for (int x = rect.x0; x < rect.x1; ++x) {
        if (owners[x] == owner && entry_of_code_[codes[x]] == Tile::kAbsent) {
          used.push_back(codes[x]);
          entry_of_code_[codes[x]] = static_cast<uint32_t>(used.size());
        }
        const uint32_t entry = owners[x] == owner ? entry_of_code_[codes[x]] : Tile::kAbsent;
        if (runs.empty() || runs.back().entry != entry) runs.push_back({0, entry});
        runs.back().end = x + 1 - rect.x0;
      }
    }
    for (const Terrain::Code code : used) {
      tile.palette.push_back(terrain_.column(code));
      entry_of_code_[code] = Tile::kAbsent;
    }
    return tile;
  }

  const Terrain& terrain_;
  Frame frame_;
  std::vector<Owner> owners_;
  std::vector<uint32_t> entry_of_code_;
};

}  // namespace

void cut_tiles(const Terrain& terrain, const world::FloorLayout& layout,
               const std::function<void(std::optional<world::Id>, const Tile&)>& emit) {
  TileCutter cutter(terrain);
  const std::vector<const world::Place*> rooms = layout.rooms_smallest_first();
  const int reach = static_cast<int>(std::ceil(kWallMetres / terrain.frame().resolution));
  std::vector<Rect> rects(rooms.size());
  for (size_t i = 0; i < rooms.size(); ++i) rects[i] = cutter.claim(rooms[i]->footprint, i + 1);
  for (size_t i = 0; i < rooms.size(); ++i) {
    if (rects[i].empty()) continue;
    cutter.cut(cutter.spread(rects[i], i + 1, reach), i + 1,
               [&](const Tile& tile) { emit(rooms[i]->id, tile); });
  }
  const world::Place* rest = layout.rest_of_floor();
  cutter.cut(whole(terrain.frame()), 0,
             [&](const Tile& tile) { emit(rest != nullptr ? std::optional(rest->id) : std::nullopt, tile); });
}

}  // namespace errand::grid
