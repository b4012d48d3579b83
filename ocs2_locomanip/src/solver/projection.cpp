#include "ocs2_locomanip/solver/projection.hpp"

#include <algorithm>
#include <cmath>

#include "../vectorised.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kAbsent = -1;
constexpr double kSmallestPivot = 1e-9;
constexpr double kRedundantResidual = 1e-7;

/// Half a cache line, which the compiler splits further where registers are narrower.
using Lanes = double __attribute__((vector_size(32), may_alias));

// These take rows of AlignedRows, and a padded size.
Lanes* lanes(double* row) { return reinterpret_cast<Lanes*>(row); }
const Lanes* lanes(const double* row) { return reinterpret_cast<const Lanes*>(row); }

void addScaled(int size, double scale, const double* source, double* target) {
  for (int i = 0; i < size; i += AlignedRows::kLine) {
    lanes(target + i)[0] += scale * lanes(source + i)[0];
    lanes(target + i)[1] += scale * lanes(source + i)[1];
  }
}

void setScaled(int size, double scale, const double* source, double* target) {
  for (int i = 0; i < size; i += AlignedRows::kLine) {
    lanes(target + i)[0] = scale * lanes(source + i)[0];
    lanes(target + i)[1] = scale * lanes(source + i)[1];
  }
}

/// The place of the largest weighted magnitude. Four maxima run side by side, since each waits for its last step.
int choosePivot(const double* values, const double* weights, int size) {
  const auto score = [&](int i) { return std::abs(values[i]) * weights[i]; };
  double largest[4] = {};
  int i = 0;
  for (; i + 4 <= size; i += 4) {
    for (int j = 0; j < 4; ++j) largest[j] = std::max(largest[j], score(i + j));
  }
  for (; i < size; ++i) largest[0] = std::max(largest[0], score(i));
  const double best = std::max({largest[0], largest[1], largest[2], largest[3]});
  for (i = size - 1; i > 0 && score(i) != best;) --i;
  return i;
}

}  // namespace

ReducedStage::ReducedStage(int stateSize, int inputSize)
    : step(stateSize, stateSize + inputSize + 1),
      gradient(stateSize + inputSize + 1),
      diagonal(stateSize + inputSize + 1),
      factor(3 * inputSize, stateSize + inputSize + 1),
      mostFactorRows(3 * inputSize),
      equalities(inputSize, stateSize + inputSize + 1),
      uses(2 * stateSize + inputSize),
      pivotWeights(inputSize) {}

Projection::Projection(int stateSize, int inputSize)
    : stateSize_(stateSize), place_(stateSize + inputSize), gain_(inputSize, stateSize + inputSize + 1) {
  free_.reserve(inputSize);
  dependent_.reserve(inputSize);
}

// As dense rows over (state, 1, inputs), with the step put in for the next state.
void Projection::gatherEqualities(const Stage& stage, const double* nextState, int states, ReducedStage& reduced) {
  AlignedRows& work = reduced.equalities;
  const int rows = stage.equalities.size(), inputs = count(free_), nextColumn = stage.nextColumn();
  const int* const place = place_.data();
  int* const uses = reduced.uses.data();
  std::fill(reduced.uses.begin(), reduced.uses.end(), 0);
  work.setWidth(states + 1 + inputs);
  std::fill_n(work[0], rows * work.stride(), 0.0);
  for (int i = 0; i < rows; ++i) {
    double* const row = work[i];
    double constant = stage.equalities.value(i);
    for (const Entry& entry : stage.equalities.row(i)) {
      const int next = entry.column - nextColumn;
      ++uses[entry.column];
      if (next < 0) {
        if (place[entry.column] != kAbsent) row[place[entry.column]] += entry.value;
        continue;
      }
      const double scale = entry.value;
      if (scale == 0.0) continue;
      constant += scale * (stage.step.value(next) - nextState[next]);
      for (const Entry& inner : stage.step.row(next)) {
        if (place[inner.column] != kAbsent) row[place[inner.column]] += scale * inner.value;
      }
    }
    row[states] = constant;
  }

  // An input that few rows name causes little fill: a foot's rows are solved for its leg's joints, not for the base.
  for (int i = 0; i < stateSize_; ++i) {
    if (uses[nextColumn + i] == 0) continue;
    for (const Entry& inner : stage.step.row(i)) uses[inner.column] += uses[nextColumn + i];
  }
  for (int j = 0; j < inputs; ++j) {
    const double share = 1.0 / std::clamp(uses[stateSize_ + free_[j]], rows / 3 + 1, rows + 1);
    reduced.pivotWeights[j] = share * share * share * share;
  }
}

// A pivot's column is swapped to the end, and drops out of later updates.
bool Projection::eliminate(int rows, int states, ReducedStage& reduced) {
  AlignedRows& work = reduced.equalities;
  double* const weights = reduced.pivotWeights.data();
  const int firstInput = states + 1;
  // The last rows first: contacts come after the dense momentum rows and cause less fill.
  for (int i = rows - 1; i >= 0; --i) {
    double* const row = work[i];
    const int chosen = choosePivot(row + firstInput, weights, count(free_));
    const int column = firstInput + chosen, last = firstInput + count(free_) - 1;
    const double pivot = row[column];
    if (!(std::abs(pivot) > kSmallestPivot)) {
      if (!(std::abs(row[states]) < kRedundantResidual)) return false;
      dependent_.push_back(kAbsent);
      continue;
    }
    dependent_.push_back(free_[chosen]);
    free_[chosen] = free_.back();
    weights[chosen] = weights[last - firstInput];
    free_.pop_back();
    // The swaps come after the updates, which would have to wait for their narrow stores.
    const int size = AlignedRows::padded(last + 1);
    setScaled(size, -1.0 / pivot, row, row);
    for (int other = 0; other < rows; ++other) {
      const double scale = work[other][column];
      if (other != i && scale != 0.0) addScaled(size, scale, row, work[other]);
    }
    for (int other = 0; other < rows; ++other) {
      work[other][column] = work[other][last];
      work[other][last] = 0.0;
    }
  }
  std::reverse(dependent_.begin(), dependent_.end());
  return true;
}

// Adds to `result`.
void Projection::substitute(SparseRows::View row, double scale, double* result) const {
  for (const Entry& entry : row) {
    const int place = place_[entry.column];
    if (place < kAbsent) addScaled(gain_.stride(), scale * entry.value, gain_[-2 - place], result);
  }
  for (const Entry& entry : row) {
    const int place = place_[entry.column];
    if (place >= 0) result[place] += scale * entry.value;
  }
}

LOCOMANIP_VECTORISED bool Projection::reduce(const Stage& stage, const double* nextState, bool stateIsFixed,
                                             ReducedStage& reduced) {
  const int states = stateIsFixed ? 0 : stateSize_, rows = stage.equalities.size();
  free_.clear();
  dependent_.clear();
  for (int input = 0; input < stage.inputSize(); ++input) {
    place_[stateSize_ + input] = stage.pinned[input] ? kAbsent : states + 1 + count(free_);
    if (!stage.pinned[input]) free_.push_back(input);
  }
  for (int i = 0; i < stateSize_; ++i) place_[i] = states > 0 ? i : kAbsent;
  if (rows > count(free_)) return false;
  gatherEqualities(stage, nextState, states, reduced);
  if (!eliminate(rows, states, reduced)) return false;

  const int inputs = count(free_);
  reduced.inputs = inputs;
  reduced.states = states;
  width_ = reduced.width();
  for (int i = 0; i < inputs + states; ++i) {
    const int column = i < inputs ? stateSize_ + free_[i] : i - inputs;
    place_[column] = i;
    reduced.gradient[i] = stage.gradient[column];
    reduced.diagonal[i] = stage.diagonal[column];
  }
  reduced.gradient[width_ - 1] = 0.0;

  if (const int mostRows = rows + stage.curvature.size(); mostRows > reduced.mostFactorRows) {
    reduced.factor = AlignedRows(reduced.mostFactorRows = mostRows, count(place_) + 1);
  }
  for (AlignedRows* matrix : {&gain_, &reduced.step, &reduced.factor}) matrix->setWidth(width_);
  const int size = gain_.stride();
  for (int i = 0; i < rows; ++i) {
    lanes(gain_[i] + size)[-1] = lanes(gain_[i] + size)[-2] = Lanes{};
    std::copy_n(reduced.equalities[i] + states + 1, inputs, gain_[i]);
    std::copy_n(reduced.equalities[i], states + 1, gain_[i] + inputs);
  }
  reduced.factorRows = 0;
  for (int i = 0; i < rows; ++i) {
    if (dependent_[i] == kAbsent) continue;
    const int column = stateSize_ + dependent_[i];
    place_[column] = -2 - i;
    const double slope = stage.gradient[column], *const gain = gain_[i];
    double* const gradient = reduced.gradient.data();
    for (int j = 0; j < width_; ++j) gradient[j] += slope * gain[j];
    setScaled(size, std::sqrt(stage.diagonal[column]), gain, reduced.factor[reduced.factorRows++]);
  }
  std::fill_n(reduced.factor[reduced.factorRows], stage.curvature.size() * size, 0.0);
  for (int i = 0; i < stage.curvature.size(); ++i) {
    substitute(stage.curvature.row(i), std::sqrt(stage.curvature.value(i)), reduced.factor[reduced.factorRows++]);
  }
  std::fill_n(reduced.step[0], stateSize_ * size, 0.0);
  for (int i = 0; i < stateSize_; ++i) {
    substitute(stage.step.row(i), 1.0, reduced.step[i]);
    reduced.step[i][width_ - 1] += stage.step.value(i) - nextState[i];
  }
  return true;
}

LOCOMANIP_VECTORISED void Projection::expand(const double* z, double* inputStep) const {
  std::fill_n(inputStep, count(place_) - stateSize_, 0.0);
  for (int i = 0; i < count(free_); ++i) inputStep[free_[i]] = z[i];
  const Eigen::Map<const Vector> variables(z, width_);
  for (int i = 0; i < count(dependent_); ++i) {
    if (dependent_[i] != kAbsent) inputStep[dependent_[i]] = Vector::Map(gain_[i], width_).dot(variables);
  }
}

}  // namespace ocs2_locomanip
