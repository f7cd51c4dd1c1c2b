#pragma once

#include <vector>

#include "cli/view/page_database.h"

namespace errand::cli {

// What the page reads, for `errand view` and `errand serve` alike.
const std::vector<Statement>& questions();

}  // namespace errand::cli
