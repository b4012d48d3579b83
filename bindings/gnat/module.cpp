// OMPL's nearest-neighbour tree over the search's metric. A module of its own, so that the rest loads without OMPL.
#include <iostream>  // the next header uses it without including it
//
#include <ompl/datastructures/NearestNeighborsGNATNoThreadSafety.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace {

namespace py = pybind11;

/// x, y, yaw, then the object's positions.
using Point = std::vector<double>;

struct Item {
  int key;
  Point point;
  bool operator==(const Item& other) const { return key == other.key; }
  bool operator!=(const Item& other) const { return key != other.key; }
};

class Gnat {
 public:
  Gnat(double yawWeight, double objectWeight) {
    tree_.setDistanceFunction([=](const Item& first, const Item& second) {
      const Point &a = first.point, &b = second.point;
      double object = 0.0;
      for (size_t i = 3; i < a.size(); ++i) object += (a[i] - b[i]) * (a[i] - b[i]);
      return std::hypot(a[0] - b[0], a[1] - b[1]) + yawWeight * std::abs(std::remainder(a[2] - b[2], 2 * M_PI)) +
             objectWeight * std::sqrt(object);
    });
  }

  void add(int key, Point point) { tree_.add({key, std::move(point)}); }
  void remove(int key, Point point) { tree_.remove({key, std::move(point)}); }

  std::vector<int> within(Point point, double radius) const {
    std::vector<Item> items;
    tree_.nearestR({-1, std::move(point)}, radius, items);
    std::vector<int> keys;
    for (const Item& item : items) keys.push_back(item.key);
    std::sort(keys.begin(), keys.end());
    return keys;
  }

  // GNAT's pivots are random, so ties go to the lowest key to keep a seed's plan fixed.
  int nearest(const Point& point, double tie) const {
    const Item query{-1, point};
    return within(point, tree_.getDistanceFunction()(query, tree_.nearest(query)) + tie).front();
  }

 private:
  ompl::NearestNeighborsGNATNoThreadSafety<Item> tree_;
};

}  // namespace

PYBIND11_MODULE(_gnat, module) {
  py::class_<Gnat>(module, "Gnat")
      .def(py::init<double, double>(), py::arg("yaw_weight"), py::arg("object_weight"))
      .def("add", &Gnat::add, py::arg("key"), py::arg("point"))
      .def("remove", &Gnat::remove, py::arg("key"), py::arg("point"))
      .def("within", &Gnat::within, py::arg("point"), py::arg("radius"))
      .def("nearest", &Gnat::nearest, py::arg("point"), py::arg("tie"));
}
