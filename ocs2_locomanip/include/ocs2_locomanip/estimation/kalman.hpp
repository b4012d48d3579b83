#pragma once

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// A Gaussian with the steps of a Kalman filter, one number at a time. Nothing allocates after construction.
class Kalman {
 public:
  explicit Kalman(int size) : mean(Vector::Zero(size)), covariance(Eigen::MatrixXd::Zero(size, size)), gain_(size) {}

  /// Gives a state a new value, which is independent of the others.
  void reset(int index, double value, double deviation);
  void addNoise(int index, double variance) { covariance(index, index) += variance; }
  /// The covariance's part of: state `to` += factor * state `from`.
  void couple(int to, int from, double factor);
  /// Takes in a measurement of gradient . state, which exceeds its prediction by `innovation`.
  /// Returns the squared innovation over its variance.
  double correct(const Vector& gradient, double innovation, double deviation);
  /// The same figure, without taking the measurement in.
  double surprise(const Vector& gradient, double innovation, double deviation);
  /// Brings a state within bounds, and with it the others as far as they depend on it.
  void confine(int index, double lower, double upper);
  double deviation(int index) const;

  Vector mean;
  Eigen::MatrixXd covariance;

 private:
  double spread(const Vector& gradient, double deviation);

  Vector gain_;
};

}  // namespace ocs2_locomanip
