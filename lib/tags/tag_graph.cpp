#include "lib/tags/tag_graph.h"

#include <algorithm>
#include <array>
#include <nanoflann.hpp>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::tags {
namespace {

constexpr size_t kDirections = 8;
constexpr size_t kCandidates = 16;
// In spacings: between a diagonal (1.41) and the tag after next (2), with room for survey error.
constexpr double kLongestHop = 1.72;
constexpr double kSameSpot = 1e-6;

// What nanoflann asks of a point set.
struct TagCloud {
  const std::vector<Tag>& tags;

  size_t kdtree_get_point_count() const { return tags.size(); }
  double kdtree_get_pt(size_t i, size_t axis) const {
    if (i % 4096 == 0) poll_cancel();
    return axis == 0 ? tags[i].at.x : tags[i].at.y;
  }
  template <class Bounds>
  bool kdtree_get_bbox(Bounds& /*unused*/) const {
    return false;
  }
};

double cosine_between(Point a, Point b) {
  return dot(a, b) / (norm(a) * norm(b));
}

// For each tag the nearest other tag in each direction, nearest first.
std::vector<std::vector<uint32_t>> nearest_by_direction(const std::vector<Tag>& tags) {
  using Metric = nanoflann::L2_Simple_Adaptor<double, TagCloud>;
  const TagCloud cloud{tags};
  const nanoflann::KDTreeSingleIndexAdaptor<Metric, TagCloud, 2, uint32_t> tree(2, cloud);
  const double same_direction = std::cos(std::numbers::pi / kDirections);

  std::vector<std::vector<uint32_t>> nearest(tags.size());
  for (size_t tag = 0; tag < tags.size(); ++tag) {
    poll_cancel();
    const Point here = tags[tag].at;
    const std::array<double, 2> query{here.x, here.y};
    std::array<uint32_t, kCandidates> found{};
    std::array<double, kCandidates> squared{};
    const size_t count = tree.knnSearch(query.data(), kCandidates, found.data(), squared.data());
    std::vector<uint32_t>& kept = nearest[tag];
    kept.reserve(kDirections);
    for (size_t i = 0; i < count && kept.size() < kDirections; ++i) {
      const Point offset = tags[found[i]].at - here;
      const auto hides = [&](uint32_t nearer) {
        return cosine_between(offset, tags[nearer].at - here) > same_direction;
      };
      if (norm(offset) > kSameSpot && std::ranges::none_of(kept, hides)) kept.push_back(found[i]);
    }
  }
  return nearest;
}

// The usual distance between rows of surveyed tags: to the nearest tag that lies across the line to
// the very nearest. That keeps oblong grids connected. A single row has only its own spacing.
double surveyed_spacing(const std::vector<Tag>& tags, const std::vector<std::vector<uint32_t>>& nearest) {
  std::vector<double> samples;
  for (size_t tag = 0; tag < tags.size(); ++tag) {
    if (tags[tag].spacing > 0 || nearest[tag].empty()) continue;
    const Point along = tags[nearest[tag].front()].at - tags[tag].at;
    double sample = norm(along);
    for (const uint32_t other : nearest[tag]) {
      const Point offset = tags[other].at - tags[tag].at;
      if (std::abs(cosine_between(along, offset)) < 0.4 && norm(offset) < 3 * norm(along)) {
        sample = norm(offset);
        break;
      }
    }
    samples.push_back(sample);
  }
  if (samples.empty()) return 0;
  // Missing tags only lengthen samples, so a low quantile is safer than the median.
  const auto typical = samples.begin() + static_cast<ptrdiff_t>(samples.size() / 3);
  std::ranges::nth_element(samples, typical);
  return *typical;
}

}  // namespace

TagGraph::TagGraph(std::vector<Tag> tags) : tags_(std::move(tags)) {
  if (tags_.size() > kMaxTagsPerSurface) {
    throw Error(Fault::over_limit, "a surface may hold at most 1,000,000 tags");
  }
  for (const Tag& tag : tags_) require(std::isfinite(norm(tag.at)), "a tag's location must be finite");

  std::vector<std::vector<uint32_t>> neighbours = nearest_by_direction(tags_);
  const double usual = surveyed_spacing(tags_, neighbours);
  for (Tag& tag : tags_) {
    if (!(tag.spacing > 0)) tag.spacing = usual;
  }
  for (uint32_t tag = 0; tag < size(); ++tag) {
    poll_cancel();
    std::erase_if(neighbours[tag],
                  [&](uint32_t other) { return distance(at(tag), at(other)) > kLongestHop * spacing(tag); });
  }
  // Where a coarse grid meets a fine one, only one side finds the other.
  for (uint32_t tag = 0; tag < size(); ++tag) {
    poll_cancel();
    for (const uint32_t other : neighbours[tag]) {
      if (std::ranges::count(neighbours[other], tag) == 0) neighbours[other].push_back(tag);
    }
  }
  link(neighbours);
  fit_length_bound();
}

void TagGraph::link(const std::vector<std::vector<uint32_t>>& neighbours) {
  uint32_t lines = 0;
  first_hop_.push_back(0);
  for (uint32_t tag = 0; tag < size(); ++tag) {
    poll_cancel();
    for (const uint32_t other : neighbours[tag]) {
      if (other > tag) {
        hops_.push_back({other, lines++});
      } else {
        const auto back = std::ranges::find(neighbours[other], tag) - neighbours[other].begin();
        hops_.push_back({other, hops_[first_hop(other) + back].line});
      }
    }
    first_hop_.push_back(hop_count());
  }
}

// If no hop advances along a vector by more than its own length, no chain of hops does. Four such
// vectors, halfway between the grid's directions and as long as the hops allow, give the octile
// distance on a true grid and stay a lower bound on any other layout.
void TagGraph::fit_length_bound() {
  if (hops_.empty()) return;
  uint32_t linked = 0;
  while (first_hop(linked) == end_hop(linked)) ++linked;
  const double grid_angle = bearing(at(linked), at(hops_.front().to));
  for (int i = 0; i < 4; ++i) {
    const double angle = grid_angle + (i + 0.5) * std::numbers::pi / 4;
    const Point normal{std::cos(angle), std::sin(angle)};
    double steepest = 0;
    for (uint32_t tag = 0; tag < size(); ++tag) {
      poll_cancel();
      for (uint32_t h = first_hop(tag); h < end_hop(tag); ++h) {
        steepest = std::max(steepest, cosine_between(normal, at(hops_[h].to) - at(tag)));
      }
    }
    bound_normals_.push_back(normal * (1 / steepest));
  }
}

double TagGraph::least_length(Point offset) const {
  double least = norm(offset);
  for (const Point normal : bound_normals_) least = std::max(least, std::abs(dot(normal, offset)));
  return least;
}

std::vector<Point> lay_grid(const Shape& area, double spacing) {
  require(std::isfinite(spacing) && spacing >= 0.001, "spacing must be finite and at least 0.001 m");
  if (area.empty()) return {};
  const Box box = bounds(area);
  // 0.1 * 3 overshoots 0.3, and the edge is meant to be included.
  const double columns = std::floor((box.high.x - box.low.x + kSameSpot) / spacing) + 1;
  const double rows = std::floor((box.high.y - box.low.y + kSameSpot) / spacing) + 1;
  if (!(columns * rows <= kMaxTagsPerSurface)) {
    throw Error(Fault::over_limit, "a tag grid may span at most 1,000,000 tags",
                "Check that area and spacing are in metres.");
  }
  std::vector<Point> laid;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      poll_cancel();
      const Point p = box.low + Point{column * spacing, row * spacing};
      if (distance(area, p) <= kSameSpot) laid.push_back(p);
    }
  }
  return laid;
}

}  // namespace errand::tags
