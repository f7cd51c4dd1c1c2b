#include "pg/index_scans.h"

#include <utility>

#include "pg/server.h"

extern "C" {
#include <optimizer/cost.h>
}

namespace errand::pg {

IndexScans::IndexScans() : allowed_whole_scans_(std::exchange(enable_seqscan, false)) {}

IndexScans::~IndexScans() {
  enable_seqscan = allowed_whole_scans_;
}

}  // namespace errand::pg
