#include "ocs2_locomanip/estimation/kalman.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {

void Kalman::reset(int index, double value, double deviation) {
  mean[index] = value;
  covariance.row(index).setZero();
  covariance.col(index).setZero();
  covariance(index, index) = deviation * deviation;
}

void Kalman::couple(int to, int from, double factor) {
  covariance.row(to) += factor * covariance.row(from);
  covariance.col(to) += factor * covariance.col(from);
}

// The innovation's variance. Leaves its covariance with the states in `gain_`.
double Kalman::spread(const Vector& gradient, double deviation) {
  gain_.setZero();
  for (int i = 0; i < gradient.size(); ++i) {
    if (gradient[i] != 0.0) gain_ += gradient[i] * covariance.col(i);
  }
  return gradient.dot(gain_) + deviation * deviation;
}

double Kalman::surprise(const Vector& gradient, double innovation, double deviation) {
  return innovation * innovation / spread(gradient, deviation);
}

double Kalman::correct(const Vector& gradient, double innovation, double deviation) {
  const double variance = spread(gradient, deviation);
  mean += innovation / variance * gain_;
  gain_ /= std::sqrt(variance);  // so that the covariance stays exactly symmetric
  for (int i = 0; i < gain_.size(); ++i) covariance.col(i) -= gain_[i] * gain_;
  return innovation * innovation / variance;
}

void Kalman::confine(int index, double lower, double upper) {
  const double within = std::clamp(mean[index], lower, upper), excess = mean[index] - within;
  if (excess != 0.0 && covariance(index, index) > 0.0)
    mean -= excess / covariance(index, index) * covariance.col(index);
  mean[index] = within;
}

double Kalman::deviation(int index) const { return std::sqrt(std::max(covariance(index, index), 0.0)); }

}  // namespace ocs2_locomanip
