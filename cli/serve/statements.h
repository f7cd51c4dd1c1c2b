#pragma once

#include <string>
#include <vector>

#include "cli/view/page_database.h"

// What the page may ask for after a login. The database decides whether the role may.
namespace errand::cli {

const std::vector<Statement>& visitors_questions();
const std::vector<Statement>& actions();

// Carries an action out, and returns {"sql": ...}. With the field `preview`, which names a floor, it is
// rolled back instead, and the answer also has that floor's picture and the places that would be cut off.
std::string act(PageDatabase& db, const Statement& action, const WebRequest& request);

}  // namespace errand::cli
