#pragma once

#include <opencv2/core.hpp>

namespace errand::rooms {

// Erases what stands free and is not shaped like a wall: specks, chair legs, tables, shelves.
void erase_clutter(cv::Mat1b& solid, double pixel_size);

// Fills the cracks and notches that a scanner leaves in walls.
void mend_walls(cv::Mat1b& solid, double pixel_size);

}  // namespace errand::rooms
