#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <vector>

#include "lib/vision/borders.h"

// The paper's method: equation 1 over the four projection arrays.
namespace errand::vision {

constexpr size_t kLongestProjectionWindow = 10'000;

// Groups values in fours. Throws unless they are grey levels, and the count divides.
std::vector<Projection> to_projections(std::span<const float> values);

// The four arrays of a taught route.
class ProjectionArrays {
 public:
  explicit ProjectionArrays(std::span<const Projection> frames);

  size_t size() const { return values_.size() / kLines; }
  size_t bytes() const { return sizeof(*this) + values_.size() * sizeof(float); }

  // E(t, n) over these lines, for each n from window.size() - 1 on. Frames taken with the lens covered
  // are left out of the mean. Empty if all were, or if the route is shorter than the window.
  std::vector<float> errors(std::span<const Projection> window, std::initializer_list<Line> lines) const;
  // The same over all lines, or over all but the floor's, as in the paper's section 5.
  std::vector<float> errors(std::span<const Projection> window, bool with_floor) const;

 private:
  std::vector<float> values_;  // one array after another
};

struct ProjectionMatch {
  size_t route = 0;  // among those given
  size_t frame = 0;
  double error = 0;
  // 0 if another place fits as well, and 1 if this one fits exactly and no other does.
  double confidence = 0;
};

// The least E(t, n) over all the routes.
std::optional<ProjectionMatch> match_projections(std::span<const Projection> window,
                                                 std::span<const ProjectionArrays* const> routes,
                                                 bool with_floor);

// Section 5.4: the frames at which the ceiling and each wall fit best.
struct SurfaceMatch {
  size_t ceiling = 0;
  size_t left = 0;
  size_t right = 0;
  double error = 0;
};

// Each wall is sought within `reach` frames of the ceiling, because lamps alone repeat.
std::optional<SurfaceMatch> match_surfaces(std::span<const Projection> window, const ProjectionArrays& route,
                                           size_t reach);

// The paper's figure 7: a row for each t and a column for each n, darker where E(t, n) is less. Where
// the window does not fit, it is white.
Picture error_picture(std::span<const Projection> drive, const ProjectionArrays& route, size_t window);

}  // namespace errand::vision
