#pragma once

#include <stdexcept>

#include "drivers/protocol/message.h"

namespace errand::client {

// The driver died, fell silent or broke the protocol. The client stops.
class DriverFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The robot's hardware: one reply to each request.
class Driver {
 public:
  virtual ~Driver() = default;
  virtual protocol::Message exchange(const protocol::Message& request) = 0;
};

}  // namespace errand::client
