#pragma once

#include <array>
#include <span>
#include <vector>

#include "lib/vision/picture.h"

// The paper's four lines: the sides of a rectangle in the frame, whose corners are P and Q above, R and
// S below.
namespace errand::vision {

enum Line { kCeiling, kFloor, kLeftWall, kRightWall };  // P-Q, R-S, P-R and Q-S
constexpr size_t kLines = 4;

// The share of the frame's width and height that lies outside each side of the rectangle.
constexpr double kDefaultInset = 0.25;

// The pixels of each line, from the left or from the top.
using Borders = std::array<std::vector<uint8_t>, kLines>;
// The mean of each line: the paper's projection, divided by X or Y as equation 1 divides it.
using Projection = std::array<float, kLines>;

Borders cut_borders(const Frame& frame, double inset);
Projection project(const Borders& borders);

// One frame's row of the route image, of one length for all frames: the floor, the left wall upwards,
// the ceiling and the right wall downwards, as if the corridor were slit at S and laid flat.
constexpr int kUnrolledLength = 224;
std::vector<uint8_t> unroll(Borders borders);

}  // namespace errand::vision
