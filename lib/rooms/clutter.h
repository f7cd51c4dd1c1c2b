#pragma once

#include <opencv2/core.hpp>

namespace errand::rooms {

// The solid pixels without what stands free and is not shaped like a wall (specks, chair legs, tables, rows
// of desks), and with the cracks filled that a scanner leaves in walls. Sizes of things are judged by
// `pixel_size`, and those of cracks by `true_size`; both are in metres.
cv::Mat1b without_clutter(const cv::Mat1b& solid, double pixel_size, double true_size);

// The solid pixels that are not shadow: those at a hit, and those too thin for a shadow.
cv::Mat1b seen_pixels(const cv::Mat1b& solid, const cv::Mat1b& hits, double true_size);

}  // namespace errand::rooms
