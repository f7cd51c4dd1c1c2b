// From raw pixels to what each method keeps of them.
#include "lib/vision/borders.h"
#include "lib/vision/descriptor.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

vision::Frame frame_argument(const pg::Call& call) {
  return {call[0].bytes(), call[1].integer(), call[2].integer()};
}

vision::Borders borders_argument(const pg::Call& call) {
  return vision::cut_borders(frame_argument(call), call[3].real());
}

}  // namespace

ERRAND_FUNCTION(errand_describe_frame) {
  if (call.any_null(3)) return;
  const auto lens = call[3].null() ? std::nullopt : std::optional(vision::lens_named(call[3].text()));
  call.result(vision::describe(frame_argument(call), lens));
}

ERRAND_FUNCTION(errand_taught_descriptor) {
  call.result(vision::Descriptor(call[0].bytes()).without_sidesteps());
}

ERRAND_FUNCTION(errand_frame_borders) {
  const auto [ceiling, floor, left_wall, right_wall] = borders_argument(call);
  call.add_row({ceiling, floor, left_wall, right_wall});
}

ERRAND_FUNCTION(errand_frame_projection) {
  const vision::Projection means = vision::project(borders_argument(call));
  call.result(std::vector(means.begin(), means.end()));
}

ERRAND_FUNCTION(errand_unroll_frame) {
  call.result(vision::unroll(borders_argument(call)));
}

}  // namespace errand::functions
