#pragma once

#include <string>
#include <vector>

namespace errand::cli {

// One of the fixed queries that the page may ask for. docs/viewing.md lists them.
struct Question {
  std::string name;
  std::vector<std::string> parameters;  // the names of $1, $2, ... in the URL
  std::string sql;
};

const std::vector<Question>& questions();

}  // namespace errand::cli
