#pragma once

#include <cstdint>
#include <string>

#include "drivers/mqtt/broker.h"
#include "lib/program/flags.h"

namespace errand::mqtt {

// The flags by which a program is told its broker: --host, --port, --user and --ca-file.
class BrokerFlags {
 public:
  explicit BrokerFlags(program::Flags& flags);
  // Once the flags are parsed. Throws UsageError.
  BrokerAddress address() const;

 private:
  program::Flags& flags_;
  BrokerAddress given_;
  int64_t port_ = given_.port;
};

// Throws UsageError unless the flag's value can be one level of a topic.
void require_topic_level(const char* flag, const std::string& value);

}  // namespace errand::mqtt
