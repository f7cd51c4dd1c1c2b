#pragma once

#include <string>

#include "cli/serve/login.h"
#include "cli/view/web_server.h"

namespace errand::cli {

// Imports a ROS map as that role. The body is the YAML file, of `yaml_bytes`, and then its image. With the
// field `preview` it is a dry run. Returns {"sql": the command as it could be typed, "report": what it said}.
std::string import_uploaded_map(const Credentials& credentials, const WebRequest& request);

}  // namespace errand::cli
