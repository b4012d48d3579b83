#include "ocs2_locomanip/control/grippers.hpp"

#include "ocs2_locomanip/model/spatial.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kOnTheBar = 0.015;     // m
constexpr double kLongestAiming = 0.4;  // s, after which it closes wherever it is
constexpr double kLateClosing = 0.2;    // s beyond its closing time, after which it has missed
constexpr double kFlicker = 0.05;       // s, for which a sensor may wrongly report no hold

}  // namespace

void Grippers::restart(const Setpoint& last) {
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    grasps_[limb] = last.limbs[limb].contact == kGrasp ? Grasp{0.0, kInfinity, 0.0, true} : Grasp{};
  }
  isAwaited_ = false;
}

Fault Grippers::update(double dt, std::uint32_t holding, const std::vector<double>& misses,
                       const std::vector<double>& inGrasp, Setpoint& setpoint) {
  Fault fault = Fault::kNone;
  isAwaited_ = false;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    LimbSetpoint& wanted = setpoint.limbs[limb];
    Grasp& grasp = grasps_[limb];
    if (wanted.contact != kGrasp) {
      grasp = {};
      wanted.closes = false;
      continue;
    }
    const double closingTime = model_.limb(limb).closingTime;
    if (grasp.closed < 0.0 && (misses[limb] < kOnTheBar || (grasp.waited += dt) > kLongestAiming)) grasp.closed = 0.0;
    wanted.closes = (grasp.closed += dt) >= 0.0;
    const bool holds = hasBit(holding, limb) && grasp.closed >= closingTime;  // `holding` may be a mere echo
    grasp.hasHeld |= holds;
    grasp.lost = holds ? 0.0 : grasp.lost + dt;
    if (grasp.hasHeld ? grasp.lost > kFlicker : grasp.closed > closingTime + kLateClosing) fault = Fault::kContactLost;
    if (grasp.hasHeld) continue;
    wanted.contact = kOpen;
    isAwaited_ |= !wanted.closes || inGrasp[limb] >= closingTime;
  }
  return fault;
}

}  // namespace ocs2_locomanip
