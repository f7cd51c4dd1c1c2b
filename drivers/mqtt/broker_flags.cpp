#include "drivers/mqtt/broker_flags.h"

#include <fmt/core.h>

#include <cstdlib>

namespace errand::mqtt {
namespace {

constexpr int64_t kTlsPort = 8883;
constexpr int64_t kHighestPort = 65535;

}  // namespace

BrokerFlags::BrokerFlags(program::Flags& flags) : flags_(flags) {
  flags.add("--host", "HOST", given_.host, "The MQTT broker");
  flags.add("--port", "PORT", port_, "Its port; 8883 with --ca-file");
  flags.add("--user", "NAME", given_.user, "Its login; the password is taken from ERRAND_MQTT_PASSWORD");
  flags.add("--ca-file", "FILE", given_.ca_file, "Use TLS, and trust the certificates in this file");
}

BrokerAddress BrokerFlags::address() const {
  if (port_ < 1 || port_ > kHighestPort) throw program::UsageError("--port must be from 1 to 65535");
  BrokerAddress address = given_;
  address.port = static_cast<int>(flags_.given("--port") || address.ca_file.empty() ? port_ : kTlsPort);
  if (const char* password = std::getenv("ERRAND_MQTT_PASSWORD")) address.password = password;
  return address;
}

void require_topic_level(const char* flag, const std::string& value) {
  if (value.empty()) throw program::UsageError(fmt::format("{} is required", flag));
  if (value.find_first_of("/+#$") != std::string::npos) {
    throw program::UsageError(fmt::format("{} is part of an MQTT topic and cannot hold / + # or $", flag));
  }
}

}  // namespace errand::mqtt
