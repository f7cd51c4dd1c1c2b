#pragma once

#include "cli/formats/rmf/building.h"
#include "lib/connection/connection.h"

namespace errand::cli {

// Whether a file is a version of the stored building, and not another one of the same name. True as well for
// a stored building that has nothing to lose.
bool is_same_building(connection::Connection& db, int64_t building_id, const rmf::Building& building);

}  // namespace errand::cli
