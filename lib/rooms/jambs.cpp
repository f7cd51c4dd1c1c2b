// Corners by k-curvature (Rosenfeld and Johnston, 1973), on contours traced as by Suzuki and Abe (1985).
#include "lib/rooms/jambs.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "lib/base/cancel.h"
#include "lib/rooms/bucket_grid.h"

namespace errand::rooms {
namespace {

// Lengths are in metres.
constexpr double kThickestWall = 0.6;  // of masonry
// Anything thicker may be a cupboard, unless it is long as well.
constexpr double kThickestStub = 0.4;
// A wall's direction is taken from this much of it, and a longer wall counts for no more.
constexpr double kWallSample = 3.0;
constexpr double kLongStub = 0.8 * kWallSample;
constexpr double kCornerArm = 0.2;  // longer than a scan's noise, shorter than a door's reveal
constexpr double kEndFace = 0.1;    // the rounded part of a wall's end
// The arms that find the usual walls, the stubs beside a door, and thick walls.
constexpr std::array kEndArms{0.5, 0.25, 0.9};
constexpr double kEndSharpness = 0.75;     // an angle of 60 degrees between the arms
constexpr double kCornerSharpness = 0.13;  // and one of 138, so that a chamfer counts
constexpr double kHollowSine = -0.1;       // a contour that turns further the wrong way is in a hollow
constexpr double kNearlyLongest = 0.85;    // runs of this share of the longest vote on a wall's direction
constexpr double kSlenderWall = 3;         // in thicknesses; a shorter wall's runs tell no direction

// The outline of a solid, walked with the solid on the same hand throughout.
class Contour {
 public:
  explicit Contour(const std::vector<cv::Point>& pixels) : pixels_(pixels) {}

  int size() const { return static_cast<int>(pixels_.size()); }
  Point operator[](int i) const { return to_point(pixels_[((i % size()) + size()) % size()]); }

  // From the middle of the chord over `arm` steps either way, to the point itself.
  Point bulge(int i, int arm) const { return (*this)[i] - ((*this)[i - arm] + (*this)[i + arm]) * 0.5; }

  // 1 at the tip of a needle, 0.5 at a square corner, 0 on a straight wall and in hollows.
  double sharpness(int i, int arm) const {
    const Point back = (*this)[i - arm] - (*this)[i];
    const Point ahead = (*this)[i + arm] - (*this)[i];
    if (norm(back) == 0 || norm(ahead) == 0 || cross(back, ahead) < kHollowSine * norm(back) * norm(ahead))
      return 0;
    return (1 + dot(unit(back), unit(ahead))) / 2;
  }

  // The points of at least that sharpness which stick out further than those around them.
  std::vector<int> peaks(int arm, double least) const {
    std::vector<double> values(size());
    for (int i = 0; i < size(); ++i) values[i] = sharpness(i, arm) >= least ? norm(bulge(i, arm)) : 0;
    std::vector<int> found;
    for (int i = 0; i < size(); ++i) {
      poll_cancel();
      bool peak = values[i] > 0;
      for (int k = 1; peak && k <= arm / 2 + 1; ++k) {
        peak = values[(i + k) % size()] <= values[i] && values[(i - k + k * size()) % size()] < values[i];
      }
      if (peak) found.push_back(i);
    }
    return found;
  }

 private:
  const std::vector<cv::Point>& pixels_;
};

// Follows the wall back from a tip: its direction is the one in which it stays solid longest.
std::optional<WallEnd> follow_wall(const PlanImage& plan, Point tip, Point outwards) {
  Point core = plan.moved(tip, outwards, -std::max(kEndFace, plan.pixel_size()));
  const Point side = left_of(outwards);
  const double left = plan.solid_run(core, side, 1, false);
  const double right = plan.solid_run(core, side * -1, 1, false);
  if (left + right > kThickestWall + plan.pixel_size()) return std::nullopt;
  core = plan.moved(core, side, (left - right) / 2);

  constexpr int kSteps = 30;  // degrees to either side
  std::vector<double> runs;
  for (int step = -kSteps; step <= kSteps; ++step) {
    runs.push_back(plan.solid_run(core, turned(outwards, degrees(step)) * -1, kWallSample, true));
  }
  const double longest = std::ranges::max(runs);
  if (left + right > kThickestStub + plan.pixel_size() && longest < kLongStub) return std::nullopt;
  double sum = 0;
  int count = 0;
  for (int step = -kSteps; step <= kSteps; ++step) {
    if (runs[step + kSteps] < kNearlyLongest * longest) continue;
    sum += step;
    ++count;
  }
  const Point direction =
      longest > kSlenderWall * (left + right) ? turned(outwards, degrees(sum / count)) : outwards;
  const double ahead = plan.solid_run(core, direction, kThickestWall, false);
  const Point middle = plan.moved(core, direction, ahead - plan.pixel_size() / 2);
  return WallEnd{to_point(to_pixel(plan.solid(middle) ? middle : tip)), direction, longest + ahead,
                 left + right};
}

void add_wall_ends(const PlanImage& plan, const Contour& contour, std::vector<WallEnd>& ends,
                   BucketGrid& buckets) {
  for (const double reach : kEndArms) {
    const int arm = std::max(2, cvRound(reach / plan.pixel_size()));
    if (contour.size() < 2 * arm + 2) continue;
    for (const int i : contour.peaks(arm, kEndSharpness)) {
      poll_cancel();
      const Point bulge = contour.bulge(i, arm);
      if (norm(bulge) < 1 || plan.solid(contour[i] + unit(bulge) * 1.5)) continue;
      const auto known = [&](size_t other) {
        const WallEnd& end = ends[other];
        return plan.metres(end.tip, contour[i]) < kEndFace + end.thickness && dot(end.direction, bulge) > 0;
      };
      if (std::ranges::any_of(buckets.near(contour[i]), known)) continue;
      // The two faces give the direction even where the sharpest point is a corner of the end face.
      const Point faces = contour[i - arm / 2] - contour[i - arm] + contour[i + arm / 2] - contour[i + arm];
      if (dot(faces, bulge) <= 0) continue;
      if (const auto end = follow_wall(plan, contour[i], unit(faces))) {
        buckets.add(ends.size(), end->tip, end->tip);
        ends.push_back(*end);
      }
    }
  }
}

void add_corners(const PlanImage& plan, const Contour& contour, std::vector<Corner>& corners) {
  const int arm = std::max(1, cvRound(kCornerArm / plan.pixel_size()));
  if (contour.size() < 2 * arm + 2) return;
  for (const int i : contour.peaks(arm, kCornerSharpness)) {
    corners.push_back({contour[i], unit(contour.bulge(i, arm))});
  }
}

}  // namespace

Jambs find_jambs(const PlanImage& plan) {
  std::vector<std::vector<cv::Point>> outlines;
  cv::findContours(plan.pixels(), outlines, cv::RETR_LIST, cv::CHAIN_APPROX_NONE);
  Jambs jambs;
  BucketGrid buckets(plan, kThickestWall + kEndFace + plan.pixel_size());
  for (const auto& outline : outlines) {
    poll_cancel();
    add_wall_ends(plan, Contour(outline), jambs.ends, buckets);
    add_corners(plan, Contour(outline), jambs.corners);
  }
  return jambs;
}

}  // namespace errand::rooms
