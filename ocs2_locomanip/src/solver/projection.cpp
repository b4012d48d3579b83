#include "ocs2_locomanip/solver/projection.hpp"

#include <algorithm>
#include <cmath>

// Compiled twice; the loader picks the version that the processor can run.
#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__clang__)
#define LOCOMANIP_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && !defined(__clang__)  // GCC 11 cannot choose by that level
#define LOCOMANIP_VECTORISED __attribute__((target_clones("fma", "default")))
#else
#define LOCOMANIP_VECTORISED
#endif

namespace ocs2_locomanip {
namespace {

constexpr int kAbsent = -1;
constexpr double kSmallestPivot = 1e-9;
constexpr double kRedundantResidual = 1e-7;

/// Rows are padded to whole vector registers, so that loops need no remainder.
constexpr int padded(int size) { return (size + 3) & ~3; }

inline void addScaled(int size, double scale, const double* __restrict source, double* __restrict target) {
  for (int i = 0; i < size; i += 4) {
    for (int j = 0; j < 4; ++j) target[i + j] += scale * source[i + j];
  }
}

}  // namespace

ReducedStage::ReducedStage(int stateSize, int inputSize) {
  const int columns = padded(stateSize + inputSize + 1);
  step.setZero(stateSize, columns);
  gradient.setZero(columns);
  diagonal.setZero(columns);
  factor.setZero(3 * inputSize, columns);
  equalities.setZero(inputSize, columns);
}

Projection::Projection(int stateSize, int inputSize)
    : stateSize_(stateSize), place_(stateSize + inputSize), gain_(inputSize, padded(stateSize + inputSize + 1)) {
  free_.reserve(inputSize);
  dependent_.reserve(inputSize);
}

LOCOMANIP_VECTORISED bool Projection::eliminate(const Stage& stage, const double* nextState, int states, Matrix& work) {
  free_.clear();
  dependent_.clear();
  for (int input = 0; input < stage.inputSize(); ++input) {
    place_[stateSize_ + input] = stage.pinned[input] ? kAbsent : states + 1 + count(free_);
    if (!stage.pinned[input]) free_.push_back(input);
  }
  for (int i = 0; i < stateSize_; ++i) place_[i] = states > 0 ? i : kAbsent;
  const int rows = stage.equalities.size(), firstInput = states + 1;
  if (rows > count(free_)) return false;

  // Columns here are (state, 1, inputs): a pivot's column is swapped to the end and drops out of later updates.
  for (int i = 0; i < rows; ++i) {
    double* const row = &work(i, 0);
    std::fill_n(row, padded(firstInput + count(free_)), 0.0);
    row[states] = stage.equalities.value(i);
    for (const Entry& entry : stage.equalities.row(i)) {
      const int next = entry.column - stage.nextColumn();
      if (next < 0) {
        if (place_[entry.column] != kAbsent) row[place_[entry.column]] += entry.value;
        continue;
      }
      row[states] += entry.value * (stage.step.value(next) - nextState[next]);
      for (const Entry& inner : stage.step.row(next)) {
        if (place_[inner.column] != kAbsent) row[place_[inner.column]] += entry.value * inner.value;
      }
    }
  }

  // The last rows first: contacts come after the dense momentum rows and cause less fill.
  const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  for (int i = rows - 1; i >= 0; --i) {
    double* const row = &work(i, 0);
    const int last = firstInput + count(free_) - 1;
    const int column = static_cast<int>(std::max_element(row + firstInput, row + last + 1, smaller) - row);
    const double pivot = row[column];
    if (!(std::abs(pivot) > kSmallestPivot)) {
      if (!(std::abs(row[states]) < kRedundantResidual)) return false;
      dependent_.push_back(kAbsent);
      continue;
    }
    dependent_.push_back(free_[column - firstInput]);
    free_[column - firstInput] = free_.back();
    free_.pop_back();
    row[column] = row[last];
    row[last] = 0.0;
    const int size = padded(last);
    const double inverse = -1.0 / pivot;
    for (int j = 0; j < size; ++j) row[j] *= inverse;
    for (int other = 0; other < rows; ++other) {
      if (other == i) continue;
      double* const target = &work(other, 0);
      const double scale = target[column];
      target[column] = target[last];
      target[last] = 0.0;
      if (scale != 0.0) addScaled(size, scale, row, target);
    }
  }
  std::reverse(dependent_.begin(), dependent_.end());
  return true;
}

LOCOMANIP_VECTORISED void Projection::substitute(SparseRows::View row, double scale, double* result) const {
  const int size = padded(width_);
  std::fill_n(result, size, 0.0);
  for (const Entry& entry : row) {
    const int place = place_[entry.column];
    if (place >= 0) {
      result[place] += scale * entry.value;
    } else if (place != kAbsent) {
      addScaled(size, scale * entry.value, &gain_(-2 - place, 0), result);
    }
  }
}

bool Projection::reduce(const Stage& stage, const double* nextState, bool stateIsFixed, ReducedStage& reduced) {
  const int states = stateIsFixed ? 0 : stateSize_;
  if (!eliminate(stage, nextState, states, reduced.equalities)) return false;
  const int inputs = count(free_);
  reduced.inputs = inputs;
  reduced.states = states;
  width_ = reduced.width();
  const int size = padded(width_);

  reduced.gradient.setZero();
  for (int i = 0; i < inputs + states; ++i) {
    const int column = i < inputs ? stateSize_ + free_[i] : i - inputs;
    place_[column] = i;
    reduced.gradient[i] = stage.gradient[column];
    reduced.diagonal[i] = stage.diagonal[column];
  }

  const int mostRows = count(dependent_) + stage.curvature.size();
  if (mostRows > reduced.factor.rows()) reduced.factor.setZero(mostRows, reduced.factor.cols());
  reduced.factorRows = 0;
  for (int i = 0; i < count(dependent_); ++i) {
    if (dependent_[i] == kAbsent) continue;
    const int column = stateSize_ + dependent_[i];
    place_[column] = -2 - i;
    auto gain = gain_.row(i).head(size);
    gain.head(inputs) = reduced.equalities.row(i).segment(states + 1, inputs);
    gain.segment(inputs, states + 1) = reduced.equalities.row(i).head(states + 1);
    gain.tail(size - width_).setZero();
    reduced.gradient.head(size) += stage.gradient[column] * gain.transpose();
    reduced.factor.row(reduced.factorRows++).head(size) = std::sqrt(stage.diagonal[column]) * gain;
  }
  for (int i = 0; i < stage.curvature.size(); ++i) {
    substitute(stage.curvature.row(i), std::sqrt(stage.curvature.value(i)), &reduced.factor(reduced.factorRows++, 0));
  }
  for (int i = 0; i < stateSize_; ++i) {
    substitute(stage.step.row(i), 1.0, &reduced.step(i, 0));
    reduced.step(i, width_ - 1) += stage.step.value(i) - nextState[i];
  }
  return true;
}

void Projection::expand(const double* z, double* inputStep) const {
  std::fill_n(inputStep, count(place_) - stateSize_, 0.0);
  for (int i = 0; i < count(free_); ++i) inputStep[free_[i]] = z[i];
  const Eigen::Map<const Vector> variables(z, width_);
  for (int i = 0; i < count(dependent_); ++i) {
    if (dependent_[i] != kAbsent) inputStep[dependent_[i]] = gain_.row(i).head(width_).dot(variables);
  }
}

}  // namespace ocs2_locomanip
