#pragma once

#include "ocs2_locomanip/control/balance.hpp"
#include "ocs2_locomanip/control/tuning.hpp"

namespace ocs2_locomanip {

/// The feet of a robot without a plan. They come down, and while the capture point is not well among them, they step
/// onto it in the gait's order. Nothing allocates after construction.
class Footwork {
 public:
  /// Unless it `mayStep`, feet only come down; that is to study what stepping is for.
  Footwork(const Model& model, const Tuning& tuning, bool mayStep);

  /// Takes over from whatever produced `last`. The feet in `held` stay on the object while the others can bear the
  /// robot.
  void begin(const Measurement& measured, const Setpoint& last, std::uint32_t held);
  /// Brings a held foot back.
  void release(int limb, const Measurement& measured);
  /// Sets the contacts and paths of all feet but the held ones.
  void update(const Measurement& measured, const Pendulum& pendulum, Setpoint& setpoint);

  bool holds(int limb) const { return feet_[limb].state == State::kHolds; }
  /// Whether a foot is on its way to a place that the balance decides.
  bool isCatching() const { return any(State::kCatches); }
  bool isStill() const { return !isCatching() && !any(State::kReturns); }
  /// Where a foot is, or is to come down.
  Vector3 place(int limb, const Measurement& measured) const;
  /// How far inside its feet the robot's weight should rest, in metres.
  double restingMargin() const { return restingMargin_; }

 private:
  enum class State { kNoFoot, kStands, kHolds, kReturns, kCatches };
  struct Foot {
    State state = State::kNoFoot;
    Vector3 from, velocity, to;
    double began = 0.0, duration = 0.0, lift = 0.0;
    double heading = 0.0, turn = 0.0;  ///< of a sole as it lifts, and on its way
  };

  bool any(State state) const;
  void lift(int limb, const Measurement& measured, State state, double duration, double height);
  void landAt(int limb, const Vector2& place);
  Vector2 besideOthers(int limb, const Measurement& measured, Vector2 place) const;
  Vector2 fromCentre(int limb, const Measurement& measured) const;
  bool isSprawled(int limb, const Measurement& measured) const;
  void startStep(const Measurement& measured, const Pendulum& pendulum, const Setpoint& setpoint);
  void aim(int limb, const Measurement& measured, const Pendulum& pendulum, const Support& support);
  TipMotion path(const Foot& foot, double time) const;

  const Model& model_;
  const Tuning& tuning_;
  bool mayStep_;
  std::vector<Foot> feet_;
  std::vector<std::uint32_t> steps_;  ///< the feet that swing together, for each phase of the gait that has any
  Vector2 centre_;                    ///< of the standing robot's mass, in the base's frame
  double leastMargin_, restingMargin_;
  std::uint32_t justLanded_ = 0;
};

}  // namespace ocs2_locomanip
