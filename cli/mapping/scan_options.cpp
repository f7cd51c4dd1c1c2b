#include "cli/mapping/scan_options.h"

#include <algorithm>

#include "cli/recordings/topic_option.h"

namespace errand::cli {

std::vector<Parameter> with_scan_options(std::vector<Parameter> parameters) {
  for (const Parameter& added :
       {topic_option(),
        option("--odometry", "NAME",
               "In a bag: the odometry topic, or the frame of tf, that gives the poses"),
        option("--field-of-view", "RADIANS",
               "What the beams of a FLASER record span; otherwise, by their number"),
        option("--max-range", "M", "Readings from here up mean no echo; otherwise, told from the recording"),
        encoding_option()}) {
    if (std::ranges::count(parameters, added.name, &Parameter::name) == 0) parameters.push_back(added);
  }
  return parameters;
}

ScanOptions scan_options(const Arguments& arguments) {
  ScanOptions options;
  options.topic = topic_argument(arguments);
  if (arguments.has("--odometry")) options.odometry = arguments.text("--odometry");
  if (arguments.has("--field-of-view")) options.field_of_view = arguments.positive_number("--field-of-view");
  if (options.field_of_view > 6.3) throw UsageError("--field-of-view is in radians, and at most a full turn");
  if (arguments.has("--max-range")) options.max_range = arguments.positive_number("--max-range");
  options.encoding = arguments.encoding();
  return options;
}

}  // namespace errand::cli
