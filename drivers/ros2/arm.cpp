#include "drivers/ros2/arm.h"

#include <fmt/core.h>

#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

// A request is repeated until it is answered, for an arm that starts late or loses its link.
constexpr double kRepeatSeconds = 1;

}  // namespace

Arm::Arm(const Network& network, const Settings& settings)
    : settings_(settings),
      requests_(network, "errand/arm/request", Delivery::reliable),
      results_(network, "errand/arm/result", Delivery::reliable, 10) {}

void Arm::listen() {
  is_present_ = is_present_ || results_.has_publisher();
  results_.take([this](const String& message) { hear_result(message); });
}

void Arm::begin(const protocol::Message& request, const std::optional<Pose>& pose) {
  id_ = fmt::format("{}-{}", request.text("op"), dds_time());
  protocol::Message order = request;
  order.set("id", id_);
  if (pose && request.has("location")) order.set("offset", pose->to_local(request.point("location")));
  request_ = order.dump();
  requests_.write({lent(request_)});
  since_begun_.restart();
  since_sent_.restart();
  outcome_.reset();
  if (is_present_ || settings_.has_arm) return;
  program::log(
      fmt::format("no arm publishes {}, so the {} counts as done", result_topic(), request.text("op")));
  outcome_ = protocol::done();
}

protocol::Message Arm::carry_on() {
  if (outcome_) return *outcome_;
  if (since_begun_.seconds() > settings_.arm_timeout)
    return protocol::failed(
        fmt::format("the arm did not answer on {} within {:g} s", result_topic(), settings_.arm_timeout));
  if (since_sent_.seconds() > kRepeatSeconds) {
    requests_.write({lent(request_)});
    since_sent_.restart();
  }
  return protocol::working();
}

void Arm::hear_result(const String& message) {
  try {
    const protocol::Message result = protocol::Message::parse(message.data);
    if (outcome_ || result.text("id") != id_) return;
    if (result.is("done")) {
      outcome_ = protocol::done();
    } else if (result.is("failed")) {
      outcome_ = protocol::failed(result.text_or("reason", "the arm gave no reason"))
                     .set("missing", result.has("missing") && result.flag("missing"));
    } else if (!result.is("working")) {
      throw protocol::ProtocolError("\"status\" must be done, failed or working");
    }
  } catch (const protocol::ProtocolError& error) {
    program::log(fmt::format("ignored a message on {}: {}", result_topic(), error.what()));
  }
}

}  // namespace errand::ros2
