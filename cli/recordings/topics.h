#pragma once

#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "lib/base/error.h"

namespace errand::cli {

constexpr size_t kLongestTopicName = 1024;

using MessageTypes = std::vector<std::string_view>;

struct Topic {
  std::string name;      // with a leading slash
  std::string type;      // as ROS 1 spells it: sensor_msgs/LaserScan
  std::string encoding;  // ros1 or cdr
  std::string where;     // the recording and the name, for messages
  bool wanted = false;
  size_t messages = 0;  // so far
};

// The topics that have turned up in a recording. Each keeps its address.
class Topics {
 public:
  Topics(std::string path, MessageTypes wanted) : path_(std::move(path)), wanted_(std::move(wanted)) {}

  Topic& add(std::string_view name, std::string_view type, std::string_view encoding);
  // Those of these types that have messages, by name.
  std::vector<const Topic*> of(const MessageTypes& types) const;

  struct Choice {
    MessageTypes types;
    std::string_view flag;  // the option that names one
    std::string given;
    std::string customary;  // is taken among several, with a note
  };
  // The one to read. Throws if none fits, or several do.
  const Topic& choose(const Choice& choice) const;
  // An error whose hint lists every topic.
  Error refusal(std::string_view reason) const;

 private:
  std::string path_;
  MessageTypes wanted_;
  std::map<std::tuple<std::string, std::string, std::string>, Topic> topics_;
};

std::string with_leading_slash(std::string_view name);

}  // namespace errand::cli
