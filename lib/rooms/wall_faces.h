#pragma once

#include <span>
#include <vector>

#include "lib/rooms/bucket_grid.h"
#include "lib/rooms/plan_image.h"

namespace errand::rooms {

// Metres of face in one line that make it a wall of the building. Desks across an office add up to less.
constexpr double kLongWall = 3.3;

// A straight stretch of outline that the laser hit. The floor is on its left.
struct WallFace {
  Point a;
  Point b;
  bool casts_shadow = false;  // the floor behind it begins at an edge that the laser did not hit
  double support = 0;         // metres of face in line with it nearby, its own included

  Point direction() const { return unit(b - a); }
  Point middle() const { return (a + b) * 0.5; }
  double pixels() const { return distance(a, b); }
};

// Tells walls from furniture and shadows, whose outlines are short, ragged, askew or unseen.
class WallFaces {
 public:
  // `seen` is non-zero where the plan is not shadow, and `clutter` at hits that were erased from it.
  WallFaces(const PlanImage& plan, const cv::Mat1b& seen, const cv::Mat1b& clutter);

  const std::vector<WallFace>& all() const { return faces_; }
  // The best support of a face that ends at `jamb` and points at `target`.
  double support(Point jamb, Point target) const;
  // Whether a face runs on to both sides of a point.
  bool runs_past(Point p) const;
  // The share of wall face in the outlines and the clutter around two points.
  double share_around(Point a, Point b) const;

 private:
  void add(std::span<const cv::Point> pixels, const WallFace& face, const cv::Mat1b& seen);
  double length_in_line(const WallFace& face) const;

  const PlanImage& plan_;
  std::vector<WallFace> faces_;
  BucketGrid buckets_;
  cv::Mat1b outline_;
};

}  // namespace errand::rooms
