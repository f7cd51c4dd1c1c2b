#pragma once

#include <array>

#include "lib/vision/descriptor.h"

// From pixels to the views of a descriptor. Any change to the result needs a new kDescriptorVersion.
namespace errand::vision {

// The frame at the one size that edges are found at, whatever its own size and shape.
Picture shrink_for_edges(const Frame& frame);

// A view for each of kSidesteps.
std::array<View, kViews> edge_views(const Picture& shrunk, Lens lens);

const Mask& mask_of(Lens lens, int view);

}  // namespace errand::vision
