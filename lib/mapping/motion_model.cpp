#include "lib/mapping/motion_model.h"

#include "lib/base/error.h"
#include "lib/mapping/scan.h"

namespace errand::mapping {

void check_calibration(const Calibration& calibration) {
  const auto plausible = [](double ratio) { return ratio >= 0.25 && ratio <= 4; };
  require(plausible(calibration.alpha) && plausible(calibration.beta),
          "alpha and beta must be between 0.25 and 4");
  require(std::abs(calibration.curvature) <= 1, "curvature must be between -1 and 1 per metre");
}

Move as_move(const Pose& step) {
  const double travelled = norm(step.position());
  const double net_turn = wrap_angle(step.yaw);
  if (travelled == 0) return {net_turn, 0, 0};
  const double course = std::atan2(step.y, step.x);
  // Of driving forwards and reversing, take the reading that needs less turning.
  const auto reading = [&](double heading, double signed_distance) {
    const double turn = net_turn / 2 + wrap_angle(heading - net_turn / 2);
    return Move{turn, signed_distance, net_turn - turn};
  };
  const auto turning = [](const Move& move) { return std::abs(move.turn) + std::abs(move.final_turn); };
  const Move forwards = reading(course, travelled);
  const Move backwards = reading(course + std::numbers::pi, -travelled);
  return turning(backwards) < turning(forwards) - 1e-9 ? backwards : forwards;
}

Pose as_step(const Move& move) {
  return true_step({}, move);
}

Pose true_step(const Calibration& calibration, const Move& reported) {
  const double arc = calibration.alpha * reported.distance;
  const double half_veer = calibration.curvature * arc / 2;
  const double chord = std::abs(half_veer) < 1e-9 ? arc : arc * std::sin(half_veer) / half_veer;
  const Point end = polar(chord, calibration.beta * reported.turn + half_veer);
  return {end.x, end.y, wrap_angle(calibration.beta * (reported.turn + reported.final_turn) + 2 * half_veer)};
}

Pose true_step(const Calibration& calibration, std::span<const Move> reported) {
  Pose end;
  for (const Move& move : reported) end = end.to_parent(true_step(calibration, move));
  return end;
}

Move move_for(const Calibration& calibration, const Pose& step) {
  const Move wanted = as_move(step);
  const double sine = calibration.curvature * wanted.distance / 2;
  require(std::abs(sine) <= 1, "the robot veers too much to get that far in one move");
  const double half_veer = std::asin(sine);
  const double arc = std::abs(sine) < 1e-9 ? wanted.distance : wanted.distance * half_veer / sine;
  return {(wanted.turn - half_veer) / calibration.beta, arc / calibration.alpha,
          (wanted.final_turn - half_veer) / calibration.beta};
}

}  // namespace errand::mapping
