#pragma once

#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"

namespace ocs2_locomanip {

/// Setpoints that let go of the object, put every foot down and balance. They need no MPC, so they also serve when it
/// has failed. Nothing allocates after construction.
class Stand {
 public:
  explicit Stand(const Model& model);

  /// Takes over from whatever produced `last`.
  void begin(const Measurement& measured, const Setpoint& last);
  void update(const Measurement& measured, Setpoint& setpoint);
  bool hasSettled(double time) const;

 private:
  struct Landing {
    Vector3 from, to;
    double duration = 0.0;  ///< zero for a foot that already stands
  };

  void planLandings(const Measurement& measured, const Setpoint& last);
  TipMotion landingPath(const Landing& landing, double elapsed) const;

  const Model& model_;
  Kinematics kinematics_;
  std::vector<Vector3> stance_;  ///< each tip of the standing robot, from its base and in its axes
  std::vector<Landing> landings_;
  double began_ = 0.0, landed_ = 0.0;  ///< the second counts from the first
  Vector from_, to_, scratch_;
};

}  // namespace ocs2_locomanip
