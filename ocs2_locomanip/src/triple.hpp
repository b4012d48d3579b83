#pragma once

#include <cmath>

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

// For the innermost loops. Eigen handles three numbers as a pair and a single one, and stalls on reading back as one
// what it wrote as the other; these stay in registers.

struct Triple {
  Triple(double x, double y, double z) : x(x), y(y), z(z) {}
  Triple(const Vector3& vector) : Triple(vector.x(), vector.y(), vector.z()) {}
  Triple(const Matrix3& matrix, int column) : Triple(matrix(0, column), matrix(1, column), matrix(2, column)) {}

  Triple operator+(const Triple& other) const { return {x + other.x, y + other.y, z + other.z}; }
  Triple operator-(const Triple& other) const { return {x - other.x, y - other.y, z - other.z}; }
  friend Triple operator*(double scale, const Triple& own) { return {scale * own.x, scale * own.y, scale * own.z}; }
  double dot(const Triple& other) const { return x * other.x + y * other.y + z * other.z; }
  Triple abs() const { return {std::abs(x), std::abs(y), std::abs(z)}; }
  Triple cross(const Triple& other) const {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }

  template <typename Column>
  void storeIn(Column&& column) const {
    column[0] = x;
    column[1] = y;
    column[2] = z;
  }

  double x, y, z;
};

/// A Pose, by the columns of its rotation.
struct Rigid {
  Rigid(const Triple& x, const Triple& y, const Triple& z, const Triple& position)
      : x(x), y(y), z(z), position(position) {}
  explicit Rigid(const Pose& pose) : Rigid({pose.rotation, 0}, {pose.rotation, 1}, {pose.rotation, 2}, pose.position) {}

  Triple turned(const Triple& vector) const { return vector.x * x + vector.y * y + vector.z * z; }
  Triple turnedBack(const Triple& vector) const { return {x.dot(vector), y.dot(vector), z.dot(vector)}; }
  Triple operator*(const Triple& point) const { return position + turned(point); }
  Rigid operator*(const Rigid& inner) const {
    return {turned(inner.x), turned(inner.y), turned(inner.z), *this * inner.position};
  }

  void storeIn(Pose& pose) const {
    x.storeIn(pose.rotation.col(0));
    y.storeIn(pose.rotation.col(1));
    z.storeIn(pose.rotation.col(2));
    position.storeIn(pose.position);
  }

  Triple x, y, z, position;
};

}  // namespace ocs2_locomanip
