#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::mapping {

constexpr int kMarginCells = 2;  // around all that was seen
// Log odds that overrule what a cell was before: three echoes, or nine beams that passed.
constexpr float kFirmEvidence = 3.5F;

// The paper's two certainties for a cell, that it is occupied and that it is empty, kept apart.
// Each is held as -log(1 - p), so that the paper's p + q - pq is a plain sum, whatever the order.
struct Evidence {
  float occupied = 0;
  float empty = 0;

  static float weight_of(double certainty) { return static_cast<float>(-std::log1p(-certainty)); }
  static double certainty_of(float weight) { return -std::expm1(-weight); }

  bool seen() const { return occupied > 0 || empty > 0; }
  double probability() const { return 1 / (1 + std::exp(empty - occupied)); }
};

// Throws unless cells of this size make sense for a map.
void check_resolution(double resolution);

// Covers `area`, with cell borders on multiples of `resolution`. Throws if that is more than a floor can
// hold.
grid::Frame frame_around(const Box& area, double resolution);

// Takes memory only where something was seen: a large site is mostly the ground between its corridors.
class EvidenceGrid {
 public:
  explicit EvidenceGrid(const grid::Frame& frame) : frame_(frame), chunks_(frame.size() / kChunkCells + 1) {}

  const grid::Frame& frame() const { return frame_; }
  Evidence& operator[](size_t index) {
    std::unique_ptr<Chunk>& chunk = chunks_[index / kChunkCells];
    if (!chunk) chunk = std::make_unique<Chunk>();
    if (!chunk->changed) changed_.push_back(chunk.get());
    chunk->changed = true;
    return chunk->cells[index % kChunkCells];
  }
  Evidence at(size_t index) const {
    const std::unique_ptr<Chunk>& chunk = chunks_[index / kChunkCells];
    return chunk ? chunk->cells[index % kChunkCells] : Evidence{};
  }
  // Weakens all evidence to no more than firm, so that the map can follow a change (Yguel et al. 2007).
  void clamp();

  // All three are laid out as a grid's cells, in per cent. The probability is unknown where nothing was seen.
  std::vector<uint8_t> probabilities() const;
  std::vector<uint8_t> occupied_certainties() const;
  std::vector<uint8_t> empty_certainties() const;
  // Free, occupied or unknown, whichever the evidence supports: the map to plan on.
  grid::OccupancyGrid decided() const;

 private:
  static constexpr size_t kChunkCells = 64;
  struct Chunk {
    std::array<Evidence, kChunkCells> cells;
    bool changed = false;
  };

  std::vector<uint8_t> bytes(uint8_t (*value_of)(const Evidence&)) const;

  grid::Frame frame_;
  std::vector<std::unique_ptr<Chunk>> chunks_;
  std::vector<Chunk*> changed_;  // since the last clamp()
};

}  // namespace errand::mapping
