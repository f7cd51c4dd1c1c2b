#pragma once

#include <memory>

#include "lib/mapping/odometry_tracker.h"
#include "robot_client/client/driver.h"

namespace errand::client {

// Stands between the client and a driver that says in its hello that it goes by raw odometry. It turns
// paths and motions on the map into what that robot must be told, and its reports back. Any other
// driver corrects itself, and is left alone.
class CalibratedDriver : public Driver {
 public:
  CalibratedDriver(std::unique_ptr<Driver> raw, const mapping::Calibration& calibration)
      : raw_(std::move(raw)), tracker_(calibration) {}

  protocol::Message exchange(const protocol::Message& request) override;

 private:
  protocol::Message for_odometry(protocol::Message request);
  protocol::Message for_map(protocol::Message reply);

  std::unique_ptr<Driver> raw_;
  mapping::OdometryTracker tracker_;
  bool correcting_ = false;
  // False while its odometry is being set to a pose on the map: at the start, or in a lift.
  bool anchored_ = false;
};

}  // namespace errand::client
