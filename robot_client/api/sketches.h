#pragma once

#include "lib/connection/result.h"
#include "lib/sketch/sketch.h"

namespace errand::site {

// With a robot's id as $1: the sketch that it follows, its budget, and the landmark that it last read.
constexpr const char* kRobotsSketchQuery = R"(
    SELECT s.name, s.recovery_budget, o.landmark
    FROM errand.sketch_robot o JOIN errand.sketch s ON s.id = o.sketch_id WHERE o.robot_id = $1)";

// With a sketch's name as $1. The server makes the keys, so that robots need no Unicode tables.
constexpr const char* kLandmarksQuery = R"(
    SELECT landmark, errand._landmark_key(landmark) AS key, drawn_line, drawn_column,
           errand._landmark_key(east) AS east, errand._landmark_key(south) AS south
    FROM errand.landmarks WHERE sketch = $1 AND errand._sketch_id($1) IS NOT NULL
    ORDER BY drawn_line, drawn_column, landmark COLLATE "C")";

// Takes the rows of kLandmarksQuery.
sketch::Sketch sketch_from(const connection::Result& landmarks);

}  // namespace errand::site
