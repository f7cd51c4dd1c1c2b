#pragma once

#include "cli/command.h"

namespace errand::cli {

// --topic, for every command that reads a bag.
inline Parameter topic_option() {
  return option("--topic", "TOPIC", "In a bag: the topic to read, if several fit");
}

// Empty if it was not given.
inline std::string topic_argument(const Arguments& arguments) {
  return arguments.has("--topic") ? arguments.text("--topic") : "";
}

}  // namespace errand::cli
