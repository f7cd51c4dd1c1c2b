#include "lib/vision/projection.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/base/large_vector.h"
#include "lib/vision/kernels.h"

namespace errand::vision {
namespace {

// No line of a covered lens is brighter.
constexpr float kCoveredGrey = 4;
constexpr size_t kLargestErrorPicture = size_t{1} << 26;
constexpr size_t kSumsBetweenPolls = 2048;
constexpr float kNoError = HUGE_VALF;

// Of errors[first] up to errors[end], as far as they exist.
float least_error(std::span<const float> errors, size_t first, size_t end) {
  end = std::min(end, errors.size());
  // Separate minima keep each comparison from waiting for the last.
  std::array<float, 16> least{};
  least.fill(kNoError);
  for (; first + least.size() <= end; first += least.size()) {
    for (size_t i = 0; i < least.size(); ++i)
      least[i] = errors[first + i] < least[i] ? errors[first + i] : least[i];
  }
  for (; first < end; ++first) least[0] = std::min(least[0], errors[first]);
  return std::ranges::min(least);
}

size_t best_index(std::span<const float> errors, size_t first, size_t end) {
  return std::ranges::find(errors.subspan(first), least_error(errors, first, end)) - errors.begin();
}

size_t back_by(size_t index, size_t reach) {
  return index - std::min(index, reach);
}

}  // namespace

std::vector<Projection> to_projections(std::span<const float> values) {
  if (values.size() % kLines != 0) {
    throw Error(Fault::bad_argument, fmt::format("{} values are not four for each frame", values.size()),
                "Give the mean of the top, bottom, left and right line of each frame, oldest frame first.");
  }
  std::vector<Projection> frames = large_vector<Projection>(values.size() / kLines);
  for (size_t i = 0; i < values.size(); ++i) {
    if (i % kSumsBetweenPolls == 0) poll_cancel();
    require(values[i] >= 0 && values[i] <= UINT8_MAX,
            "a projection must be a mean grey level, from 0 to 255");
    frames[i / kLines][i % kLines] = values[i];
  }
  return frames;
}

ProjectionArrays::ProjectionArrays(std::span<const Projection> frames) : values_(frames.size() * kLines) {
  for (size_t n = 0; n < frames.size(); ++n) {
    for (size_t line = 0; line < kLines; ++line) values_[line * frames.size() + n] = frames[n][line];
  }
}

std::vector<float> ProjectionArrays::errors(std::span<const Projection> window,
                                            std::initializer_list<Line> lines) const {
  if (window.size() > kLongestProjectionWindow) {
    throw Error(Fault::over_limit, fmt::format("a window of {} frames is over the limit of {}", window.size(),
                                               kLongestProjectionWindow));
  }
  std::vector<ErrorTerm> terms;
  for (const Line line : lines) {
    for (size_t w = 0; w < window.size(); ++w) {
      if (std::ranges::max(window[w]) > kCoveredGrey) terms.push_back({line * size() + w, window[w][line]});
    }
  }
  if (terms.empty() || size() < window.size()) return {};
  const float per_frame = static_cast<float>(lines.size()) / static_cast<float>(terms.size());
  std::vector<float> errors(size() - window.size() + 1);
  for (size_t first = 0; first < errors.size(); first += kSumsBetweenPolls) {
    poll_cancel();
    const std::span sums =
        std::span(errors).subspan(first, std::min(kSumsBetweenPolls, errors.size() - first));
    sum_differences(&values_[first], terms, sums);
    for (float& sum : sums) sum *= per_frame;
  }
  return errors;
}

std::vector<float> ProjectionArrays::errors(std::span<const Projection> window, bool with_floor) const {
  return with_floor ? errors(window, {kCeiling, kFloor, kLeftWall, kRightWall})
                    : errors(window, {kCeiling, kLeftWall, kRightWall});
}

std::optional<ProjectionMatch> match_projections(std::span<const Projection> window,
                                                 std::span<const ProjectionArrays* const> routes,
                                                 bool with_floor) {
  // Windows that overlap by half are the same place, not rivals.
  const size_t same_place = std::max<size_t>(2, window.size() / 2);
  std::optional<ProjectionMatch> best;
  double rival = kNoError;
  for (size_t route = 0; route < routes.size(); ++route) {
    const std::vector<float> errors = routes[route]->errors(window, with_floor);
    if (errors.empty()) continue;
    const size_t at = best_index(errors, 0, errors.size());
    if (best && best->error <= errors[at]) {
      rival = std::min<double>(rival, errors[at]);
      continue;
    }
    rival = std::min<double>({best ? best->error : kNoError, least_error(errors, 0, back_by(at, same_place)),
                              least_error(errors, at + same_place + 1, errors.size())});
    best = {route, at + window.size() - 1, errors[at], 0};
  }
  if (best && rival > 0) best->confidence = 1 - best->error / rival;
  return best;
}

std::optional<SurfaceMatch> match_surfaces(std::span<const Projection> window, const ProjectionArrays& route,
                                           size_t reach) {
  const std::vector<float> ceiling = route.errors(window, {kCeiling});
  const std::vector<float> left = route.errors(window, {kLeftWall});
  const std::vector<float> right = route.errors(window, {kRightWall});
  std::optional<SurfaceMatch> best;
  for (size_t n = 0; n < ceiling.size(); ++n) {
    poll_cancel();
    if (best && ceiling[n] >= best->error) continue;
    const size_t on_left = best_index(left, back_by(n, reach), n + reach + 1);
    const size_t on_right = best_index(right, back_by(n, reach), n + reach + 1);
    const double error = ceiling[n] + left[on_left] + right[on_right];
    const size_t lead = window.size() - 1;
    if (!best || error < best->error) best = {n + lead, on_left + lead, on_right + lead, error};
  }
  return best;
}

Picture error_picture(std::span<const Projection> drive, const ProjectionArrays& route, size_t window) {
  require(window > 0, "the window must have at least one frame");
  if (drive.size() * route.size() > kLargestErrorPicture) {
    throw Error(Fault::over_limit, fmt::format("a picture of {} x {} errors is over the limit of {} in all",
                                               route.size(), drive.size(), kLargestErrorPicture));
  }
  std::vector<std::vector<float>> rows(drive.size());
  float greatest = 1e-6F;
  for (size_t t = window - 1; t < drive.size(); ++t) {
    poll_cancel();
    rows[t] = route.errors(drive.subspan(t + 1 - window, window), true);
    for (const float error : rows[t]) greatest = std::max(greatest, error);
  }
  Picture picture{static_cast<int>(route.size()), static_cast<int>(drive.size()),
                  large_vector<uint8_t>(drive.size() * route.size(), UINT8_MAX)};
  for (size_t t = 0; t < rows.size(); ++t) {
    poll_cancel();
    for (size_t i = 0; i < rows[t].size(); ++i) {
      picture.pixels[t * route.size() + window - 1 + i] =
          static_cast<uint8_t>(std::lrint(rows[t][i] / greatest * UINT8_MAX));
    }
  }
  return picture;
}

}  // namespace errand::vision
