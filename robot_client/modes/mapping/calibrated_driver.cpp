#include "robot_client/modes/mapping/calibrated_driver.h"

namespace errand::client {

using protocol::Message;

Message CalibratedDriver::exchange(const Message& request) {
  Message reply = raw_->exchange(correcting_ ? for_odometry(request) : request);
  if (reply.has("odometry") && reply.has("protocol")) correcting_ = reply.flag("odometry");
  return correcting_ ? for_map(std::move(reply)) : reply;
}

Message CalibratedDriver::for_odometry(Message request) {
  const std::string op = request.text("op");
  if (op == "turn") request.set("angle", request.number("angle") / tracker_.calibration().beta);
  if (op == "advance") request.set("distance", request.number("distance") / tracker_.calibration().alpha);
  if (op == "follow" && anchored_) request.set("path", tracker_.odometry_for(request.points("path")));
  if (op == "set_pose" && anchored_) {
    // The driver may be on a path in its odometry's frame, so it is moved by the correction within that.
    const Pose on_map = request.pose("pose");
    const Pose odometry = tracker_.odometry().to_parent(tracker_.on_map().to_local(on_map));
    tracker_.reset(odometry, on_map);
    request.set("pose", odometry);
  }
  if (op == "ride") anchored_ = false;
  if ((op == "pick" || op == "drop") && anchored_ && request.has("location")) {
    request.set("location", tracker_.seen_by_odometry(request.point("location")));
  }
  return request;
}

Message CalibratedDriver::for_map(Message reply) {
  if (reply.has("advanced")) reply.set("advanced", reply.number("advanced") * tracker_.calibration().alpha);
  if (reply.has("pose")) {
    const Pose odometry = reply.pose("pose");
    if (!anchored_) tracker_.reset(odometry, odometry);
    anchored_ = anchored_ || !reply.is("working");
    reply.set("pose", tracker_.advance(odometry));
  }
  if (reply.has("obstacles")) {
    Polyline obstacles = reply.points("obstacles");
    for (Point& obstacle : obstacles) obstacle = tracker_.seen_on_map(obstacle);
    reply.set("obstacles", obstacles);
  }
  return reply;
}

}  // namespace errand::client
