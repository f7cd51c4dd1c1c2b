#include "lib/grid/clearance.h"

#include <cstring>

#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

double squared_distance_to_cell(Point p, int x, int y) {
  const double dx = std::max({x - p.x, p.x - (x + 1), 0.0});
  const double dy = std::max({y - p.y, p.y - (y + 1), 0.0});
  return dx * dx + dy * dy;
}

// For a segment that does not enter the cell, the nearest pair includes an end or a corner.
double squared_distance_to_cell(Point a, Point b, int x, int y) {
  double least = std::min(squared_distance_to_cell(a, x, y), squared_distance_to_cell(b, x, y));
  const Point along = b - a;
  const double squared_length = dot(along, along);
  for (const int corner_x : {x, x + 1}) {
    for (const int corner_y : {y, y + 1}) {
      const Point corner = Point{static_cast<double>(corner_x), static_cast<double>(corner_y)} - a;
      const double ahead = dot(corner, along);
      const double aside = cross(along, corner);
      if (ahead > 0 && ahead < squared_length) least = std::min(least, aside * aside / squared_length);
    }
  }
  return least;
}

// Whether the cells of a row from x0 to x1, inclusive, are all open.
bool all_open(const uint64_t* row, int x0, int x1) {
  uint64_t wanted = ~uint64_t{0} << (x0 & 63);
  for (int word = x0 >> 6; word < x1 >> 6; ++word, wanted = ~uint64_t{0}) {
    if ((~row[word] & wanted) != 0) return false;
  }
  return (~row[x1 >> 6] & wanted & (~uint64_t{0} >> (63 - (x1 & 63)))) == 0;
}

// For each cell of the band, the cells up or down to the nearest closed one, or `reach` if that is less.
void find_vertical_gaps(const BitGrid& open, const Rect& band, int reach, std::span<uint16_t> gaps) {
  std::vector<uint16_t> gap(band.width());
  const auto sweep = [&](int from, int to, int step) {
    const bool at_border = from - step < 0 || from - step >= open.height();
    std::fill(gap.begin(), gap.end(), at_border ? 0 : reach);
    for (int y = from; y != to; y += step) {
      poll_cancel();
      for (uint16_t& each : gap) ++each;
      for (int x = open.closed_from(band.x0, y); x < band.x1;) {
        const int end = std::min(open.open_from(x, y), band.x1);
        std::fill(gap.data() + (x - band.x0), gap.data() + (end - band.x0), 0);
        x = open.closed_from(end, y);
      }
      if (y < band.y0 || y >= band.y1) continue;
      uint16_t* row = &gaps[band.index({band.x0, y})];
      if (step > 0) std::fill_n(row, gap.size(), reach);
      for (size_t i = 0; i < gap.size(); ++i) row[i] = std::min(row[i], gap[i]);
    }
  };
  sweep(std::max(band.y0 - reach, 0), band.y1, 1);
  sweep(std::min(band.y1 + reach, open.height()) - 1, band.y0 - 1, -1);
}

// The lower envelope of parabolas that stand on the borders between columns, in half cells.
class BorderEnvelope {
 public:
  void clear() {
    parabolas_.clear();
    lowest_ = 0;
  }

  void add(int64_t position, int64_t height) {
    const Parabola added{position, height + position * position};
    while (parabolas_.size() >= 2) {
      const Parabola& middle = parabolas_.back();
      const Parabola& left = parabolas_[parabolas_.size() - 2];
      if ((middle.lifted - left.lifted) * (added.position - middle.position) <
          (added.lifted - middle.lifted) * (middle.position - left.position)) {
        break;
      }
      parabolas_.pop_back();
    }
    parabolas_.push_back(added);
  }

  // Ask from left to right.
  int64_t at(int64_t position) {
    if (parabolas_.empty()) return INT64_MAX;
    const auto value = [&](size_t i) {
      return parabolas_[i].lifted + position * (position - 2 * parabolas_[i].position);
    };
    while (lowest_ + 1 < parabolas_.size() && value(lowest_ + 1) <= value(lowest_)) ++lowest_;
    return value(lowest_);
  }

 private:
  struct Parabola {
    int64_t position;
    int64_t lifted;  // its height plus its position squared
  };
  std::vector<Parabola> parabolas_;
  size_t lowest_ = 0;
};

// The columns at which the gap is not that of the column before, and the row's end.
void find_changes(std::span<const uint16_t> gaps, std::vector<int>& changes) {
  constexpr size_t kAtOnce = 8;
  changes.clear();
  for (size_t i = 1; i < gaps.size(); ++i) {
    while (i + kAtOnce < gaps.size() && std::memcmp(&gaps[i - 1], &gaps[i], kAtOnce * sizeof(uint16_t)) == 0)
      i += kAtOnce;
    if (gaps[i - 1] != gaps[i]) changes.push_back(static_cast<int>(i));
  }
  changes.push_back(static_cast<int>(gaps.size()));
}

int64_t quadrupled_square(int gap) {
  return gap == 0 ? 0 : int64_t{2 * gap - 1} * (2 * gap - 1);
}

}  // namespace

double clearance(const BitGrid& open, Point a, Point b, double limit) {
  if (a.y > b.y) std::swap(a, b);
  const double to_border =
      std::min({a.x, b.x, a.y, open.width() - a.x, open.width() - b.x, open.height() - b.y});
  if (!(to_border > 0)) return 0;
  double least = std::min(limit, to_border);

  // Along a row the distance grows both ways from where the segment is nearest, so only the first
  // closed cell to each side counts.
  const double slope = b.y > a.y ? (b.x - a.x) / (b.y - a.y) : 0;
  const double spread = std::sqrt(1 + slope * slope);
  for (int y = std::max(0, static_cast<int>(a.y - least)); y < open.height() && y < b.y + least && least > 0;
       ++y) {
    const double from = y <= a.y ? a.x : y >= b.y ? b.x : a.x + (y - a.y) * slope;
    const double to = y + 1 >= b.y ? b.x : y + 1 <= a.y ? a.x : a.x + (y + 1 - a.y) * slope;
    const bool level = a.y == b.y;
    const double left = level ? std::min(a.x, b.x) : std::min(from, to);
    const double right = level ? std::max(a.x, b.x) : std::max(from, to);
    // Only cells that reach in between these two can be nearer than the nearest so far.
    const double near_left = std::max({left - least * spread, std::min(a.x, b.x) - least, 0.0});
    const double near_right = std::min(right + least * spread, std::max(a.x, b.x) + least);
    if (all_open(open.row(y), static_cast<int>(near_left),
                 std::min(static_cast<int>(std::ceil(near_right)), open.width()) - 1))
      continue;
    const int first = std::min(static_cast<int>(left), open.width() - 1);
    const int ahead = open.closed_from(first, y);
    if (ahead <= right && y <= b.y && y + 1 >= a.y) return 0;
    for (const int x : {ahead, open.closed_back_from(first, y)}) {
      if (x >= near_right || x + 1 <= near_left) continue;
      least = std::min(least, std::sqrt(squared_distance_to_cell(a, b, x, y)));
    }
  }
  return least;
}

double clearance(const BitGrid& open, std::span<const Point> line) {
  // The corners are where a path comes closest as a rule, and a tight limit makes the rest cheap.
  double least = HUGE_VAL;
  for (const Point corner : line) {
    poll_cancel();
    least = clearance(open, corner, corner, least);
  }
  for (size_t i = 1; i < line.size(); ++i) {
    poll_cancel();
    least = clearance(open, line[i - 1], line[i], least);
  }
  return least;
}

void distance_transform(const BitGrid& open, const Rect& rect, int reach, const DistanceRowVisitor& visit) {
  if (rect.empty()) return;
  reach = std::min(reach, kMaxSide) + 1;
  const int band_rows = std::max(128, 2 * reach);
  const Rect around = rect.grown(reach).within(open.rect());
  BorderEnvelope envelope;
  std::vector<int64_t> squares(rect.width());
  std::vector<int> changes;
  std::vector<uint16_t> gaps =
      large_vector<uint16_t>(static_cast<size_t>(around.width()) * std::min(band_rows, rect.height()));
  for (int y0 = rect.y0; y0 < rect.y1; y0 += band_rows) {
    const Rect band{around.x0, y0, around.x1, std::min(y0 + band_rows, rect.y1)};
    find_vertical_gaps(open, band, reach, gaps);
    for (int y = band.y0; y < band.y1; ++y) {
      poll_cancel();
      const uint16_t* row = &gaps[band.index({band.x0, y})];
      envelope.clear();
      if (band.x0 == 0) envelope.add(0, 0);
      // Between equal columns, each is nearer to its own closed cell than to the other's.
      find_changes({row, static_cast<size_t>(band.width())}, changes);
      for (const int i : std::span(changes).first(changes.size() - 1))
        envelope.add(2 * (band.x0 + i), quadrupled_square(std::min(row[i - 1], row[i])));
      if (band.x1 == open.width()) envelope.add(2 * band.x1, 0);
      int from = band.x0;
      for (const int change : changes) {
        const int to = band.x0 + change;
        const int gap = row[from - band.x0];
        const int first = std::max(from, rect.x0);
        const int end = std::min(to, rect.x1);
        if (first < end) std::fill_n(&squares[first - rect.x0], end - first, quadrupled_square(gap));
        // Only within `gap` of the ends of a run can another column's closed cell be nearer.
        for (int x = first; x < end && gap > 0; ++x) {
          if (x >= from + gap) x = std::max(x, to - gap);
          if (x < end) squares[x - rect.x0] = std::min(squares[x - rect.x0], envelope.at(2 * x + 1));
        }
        from = to;
      }
      visit(y, squares);
    }
  }
}

}  // namespace errand::grid
