// Line extraction by split-and-merge (Pavlidis and Horowitz, 1974). As in ROSE2 (Luperto et al., 2022), a
// line is wall if it follows the building's main directions; here those are taken from the long lines nearby,
// so that a map may bend.
#include "lib/rooms/wall_faces.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>
#include <span>

#include "lib/base/cancel.h"

namespace errand::rooms {
namespace {

// Lengths are in metres.
constexpr double kRoughness = 0.08;         // of a flat wall on a laser map
constexpr double kStairStep = 1.2;          // pixels: the roughness of any slanted line
constexpr double kShortestFace = 0.3;       // anything shorter has no direction
constexpr double kMainFace = 1.5;           // longer than a chair or a door leaf, so it sets a main direction
constexpr double kSkew = 0.05;              // radians by which a map bends over a few metres
constexpr double kLeastSeen = 0.7;          // share of a face; glass and dark paint leave holes
constexpr double kLineReach = 4.0;          // faces support each other this far: past a room's width
constexpr double kLineOffset = 0.15;        // faces of one wall lie this near to one line,
constexpr double kLineAngle = degrees(10);  // and at this angle to it
constexpr double kDeepestShadow = 1.5;      // of a desk, with floor behind it
constexpr double kShadowWeight = 0.5;       // so that desks in line across a room do not add up to a wall
constexpr double kFaceToJamb = 0.45;        // a face stops this short of a jamb, at a frame or a post
constexpr double kAimOffset = 0.3;          // a face misses the other jamb by up to a wall's thickness,
constexpr double kAimCosine = 0.9;          // but points within 25 degrees of it
constexpr double kOnFace = 0.2;             // a point this near lies on a face
constexpr double kSurroundings = 1.0;       // people keep this much around a door clear

enum OutlinePixel : uint8_t { kNoOutline, kClutter, kFace };

using Stretch = std::span<const cv::Point>;

// The least-squares line through a stretch, from end to end.
WallFace fitted(Stretch stretch) {
  Point mean;
  for (const cv::Point p : stretch) mean = mean + to_point(p) * (1.0 / static_cast<double>(stretch.size()));
  Point doubled;  // angles are doubled, so that opposite offsets agree
  for (const cv::Point p : stretch) {
    const Point d = to_point(p) - mean;
    doubled = doubled + Point{d.x * d.x - d.y * d.y, 2 * d.x * d.y};
  }
  const Point along = turned({1, 0}, bearing({}, doubled) / 2);
  const auto projected = [&](cv::Point p) { return mean + along * dot(to_point(p) - mean, along); };
  return {projected(stretch.front()), projected(stretch.back())};
}

bool is_straight(Stretch stretch, double tolerance) {
  const WallFace line = fitted(stretch);
  return std::ranges::all_of(stretch, [&](cv::Point p) {
    return distance(to_point(p), nearest_on_segment(to_point(p), line.a, line.b)) <= tolerance;
  });
}

// Splits at the point furthest from the chord until all is straight, and merges what is straight together.
std::vector<Stretch> split_and_merge(Stretch outline, double tolerance) {
  std::vector<Stretch> pieces;
  for (std::vector<Stretch> waiting{outline}; !waiting.empty();) {
    poll_cancel();
    const Stretch piece = waiting.back();
    waiting.pop_back();
    const auto offset = [&](cv::Point p) {
      return distance(to_point(p),
                      nearest_on_segment(to_point(p), to_point(piece.front()), to_point(piece.back())));
    };
    const auto furthest = std::ranges::max_element(piece, {}, offset);
    if (offset(*furthest) > tolerance) {
      waiting.emplace_back(furthest, piece.end());
      waiting.emplace_back(piece.begin(), furthest + 1);
    } else if (!pieces.empty() && is_straight({pieces.back().data(), &piece.back() + 1}, tolerance)) {
      pieces.back() = {pieces.back().data(), &piece.back() + 1};
    } else {
      pieces.push_back(piece);
    }
  }
  return pieces;
}

bool was_seen(const PlanImage& plan, Stretch pixels, const WallFace& face, const cv::Mat1b& seen) {
  // The edge of the picture is an outline too, with no floor beside it.
  if (plan.solid(face.middle() + left_of(face.direction()) * 3)) return false;
  const auto hits = std::ranges::count_if(pixels, [&](cv::Point p) { return seen(p) != 0; });
  return static_cast<double>(hits) >= kLeastSeen * static_cast<double>(pixels.size());
}

// Parallel or at a right angle, give or take a pixel.
bool is_square_to(const WallFace& face, Point main) {
  const Point span = face.b - face.a;
  return std::min(std::abs(cross(span, main)), std::abs(dot(span, main))) < 1 + kSkew * norm(span);
}

bool casts_shadow(const PlanImage& plan, const WallFace& face, const cv::Mat1b& seen) {
  constexpr std::array kSamples{0.1, 0.3, 0.5, 0.7, 0.9};
  const Point back = left_of(face.direction()) * -1;
  const auto shadowed = std::ranges::count_if(kSamples, [&](double share) {
    const Point from = face.a + (face.b - face.a) * share + back * 0.5;
    const Point exit = plan.moved(from, back, plan.solid_run(from, back, kDeepestShadow, false));
    const cv::Point last = to_pixel(exit - back * 0.5);
    return !plan.solid(exit) && cv::Rect({}, seen.size()).contains(last) && seen(last) == 0;
  });
  return 2 * shadowed > std::ssize(kSamples);
}

}  // namespace

WallFaces::WallFaces(const PlanImage& plan, const cv::Mat1b& seen, const cv::Mat1b& clutter)
    : plan_(plan), buckets_(plan, kLineReach), outline_(plan.pixels().size(), kNoOutline) {
  outline_.setTo(kClutter, clutter);
  std::vector<std::vector<cv::Point>> outlines;
  cv::findContours(plan.pixels(), outlines, cv::RETR_LIST, cv::CHAIN_APPROX_NONE);
  std::vector<std::pair<Stretch, WallFace>> short_ones;
  for (const auto& outline : outlines) {
    for (const cv::Point p : outline) outline_(p) = kClutter;
    for (const Stretch piece :
         split_and_merge(outline, std::max(kRoughness / plan.pixel_size(), kStairStep))) {
      const WallFace face = fitted(piece);
      const double length = plan.metres(face.a, face.b);
      if (length < kShortestFace || !was_seen(plan, piece, face, seen)) continue;
      if (length >= kMainFace) {
        add(piece, face, seen);
      } else {
        short_ones.emplace_back(piece, face);
      }
    }
  }
  const size_t main_faces = faces_.size();
  for (const auto& entry : short_ones) {
    poll_cancel();
    const auto agrees = [&](size_t i) {
      return i < main_faces && is_square_to(entry.second, faces_[i].direction());
    };
    if (std::ranges::any_of(buckets_.near(entry.second.a), agrees)) add(entry.first, entry.second, seen);
  }
  for (WallFace& face : faces_) {
    poll_cancel();
    face.support = length_in_line(face);
  }
}

void WallFaces::add(std::span<const cv::Point> pixels, const WallFace& face, const cv::Mat1b& seen) {
  for (const cv::Point p : pixels) outline_(p) = kFace;
  buckets_.add(faces_.size(), face.a, face.b);
  faces_.push_back({face.a, face.b, casts_shadow(plan_, face, seen)});
}

double WallFaces::length_in_line(const WallFace& face) const {
  const Point along = face.direction();
  const auto position = [&](Point p) {
    return std::clamp(dot(p - face.a, along) * plan_.pixel_size(), -kLineReach,
                      plan_.metres(face.a, face.b) + kLineReach);
  };
  std::vector<size_t> near;
  std::ranges::set_union(buckets_.near(face.a), buckets_.near(face.b), std::back_inserter(near));
  double total = 0;
  for (const size_t i : near) {
    const WallFace& other = faces_[i];
    if (dot(other.direction(), along) < std::cos(kLineAngle)) continue;
    // The longer face has the surer direction.
    const Point line = other.pixels() > face.pixels() ? other.direction() : along;
    if (std::abs(cross(other.middle() - face.middle(), line)) * plan_.pixel_size() > kLineOffset) continue;
    total += (position(other.b) - position(other.a)) * (other.casts_shadow ? kShadowWeight : 1);
  }
  return total;
}

double WallFaces::support(Point jamb, Point target) const {
  double best = 0;
  for (const size_t i : buckets_.near(jamb)) {
    const WallFace& face = faces_[i];
    const Point end = distance(face.a, jamb) < distance(face.b, jamb) ? face.a : face.b;
    if (plan_.metres(end, jamb) > kFaceToJamb) continue;
    const Point along = unit(end - face.middle());
    const Point offset = (target - end) * plan_.pixel_size();
    if (dot(target - jamb, along) >= kAimCosine * distance(target, jamb) &&
        std::abs(cross(offset, along)) <= kAimOffset + kSkew * norm(offset)) {
      best = std::max(best, face.support);
    }
  }
  return best;
}

bool WallFaces::runs_past(Point p) const {
  return std::ranges::any_of(buckets_.near(p), [&](size_t i) {
    const WallFace& face = faces_[i];
    return plan_.metres(p, nearest_on_segment(p, face.a, face.b)) < kOnFace &&
           std::min(plan_.metres(p, face.a), plan_.metres(p, face.b)) > kShortestFace;
  });
}

double WallFaces::share_around(Point a, Point b) const {
  const int reach = cvCeil(kSurroundings / plan_.pixel_size());
  const cv::Rect box = (cv::Rect(to_pixel(a), to_pixel(b)) - cv::Point(reach, reach) +
                        cv::Size(2 * reach + 1, 2 * reach + 1)) &
                       cv::Rect({}, outline_.size());
  std::array<int, 3> counts{};
  for (int y = box.y; y < box.br().y; ++y) {
    const uint8_t* row = outline_[y];
    for (int x = box.x; x < box.br().x; ++x) {
      if (row[x] == kNoOutline) continue;
      const Point p = to_point({x, y});
      if (std::min(distance(p, a), distance(p, b)) <= reach) ++counts[row[x]];
    }
  }
  return counts[kFace] / std::max(1.0, 1.0 * counts[kFace] + counts[kClutter]);
}

}  // namespace errand::rooms
