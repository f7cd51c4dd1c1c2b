#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "drivers/protocol/line_channel.h"
#include "robot_client/client/driver.h"

namespace errand::client {

// A driver that is a child process, spoken to over its standard input and output.
class DriverProcess : public Driver {
 public:
  DriverProcess(const std::vector<std::string>& command, double timeout_seconds);
  DriverProcess(const DriverProcess&) = delete;
  DriverProcess& operator=(const DriverProcess&) = delete;
  // Closes the driver's input, which tells it to stop the robot, and kills it if it does not exit.
  ~DriverProcess() override;

  protocol::Message exchange(const protocol::Message& request) override;
  // Set once it is known to have exited by itself.
  std::optional<int> exit_status() const;

 private:
  bool ends_within(double seconds);
  std::string how_it_ended();

  pid_t process_ = 0;
  std::optional<int> wait_status_;
  int to_driver_ = -1;
  int from_driver_ = -1;
  protocol::LineChannel channel_{-1, -1};
  double timeout_seconds_;
};

}  // namespace errand::client
