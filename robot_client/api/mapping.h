#pragma once

#include "lib/mapping/motion_model.h"
#include "lib/mapping/scan.h"
#include "robot_client/api/sessions.h"

namespace errand::api {

// What the last build of a map has found out about the robot's odometry.
std::optional<mapping::Calibration> read_calibration(Caller& me);

Id start_scan_run(Caller& me, const Whereabouts& start);
void add_scan(Caller& me, Id run, int64_t seq, const mapping::Scan& scan);

}  // namespace errand::api
