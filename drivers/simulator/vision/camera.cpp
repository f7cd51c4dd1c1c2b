// The simulated robot's camera, which answers the driver call `camera`.
#include <algorithm>

#include "drivers/protocol/base64.h"
#include "drivers/simulator/simulation.h"
#include "drivers/simulator/vision/render.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kSightRange = 15;
constexpr int kSensorNoise = 4;  // grey levels, either way
// Often enough for a frame every 0.1 m.
constexpr double kReplySecondsWithCamera = 0.1;

class SimulatedCamera : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--sim-exposure", "X", exposure_, "Multiplies the camera's grey levels; 0 covers its lens");
  }

  void attach(Simulation& simulation) override {
    if (exposure_ < 0) throw program::UsageError("--sim-exposure must not be negative");
    simulation.handle("camera", [this, &simulation](const Message&) { return photograph(simulation); });
  }

 private:
  Message photograph(Simulation& simulation) const {
    simulation.setup().reply_seconds = std::min(simulation.setup().reply_seconds, kReplySecondsWithCamera);
    simulation.setup().waits_for_client = true;
    const Scene& scene = simulation.scene();
    const Pose& pose = simulation.true_pose();
    vision::Picture picture = vision::render_view(
        pose, [&](double heading) { return scene.ray(pose.position(), heading, kSightRange); },
        static_cast<uint64_t>(simulation.floor_of_walls()));
    std::uniform_int_distribution noise(-kSensorNoise, kSensorNoise);
    for (uint8_t& pixel : picture.pixels)
      pixel = static_cast<uint8_t>(std::clamp(pixel * exposure_ + noise(simulation.random()), 0.0, 255.0));
    return protocol::done()
        .set("pixels", protocol::to_base64(picture.pixels))
        .set("width", picture.width)
        .set("height", picture.height)
        .set("lens", "plain")
        .set("field_of_view", vision::kRenderedFieldOfView);
  }

  double exposure_ = 1;
};

const bool kSimulatedCamera = SimulatedCamera::install<SimulatedCamera>();

}  // namespace
}  // namespace errand::simulator
