#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace ocs2_locomanip {

namespace py = pybind11;

void bindModel(py::module_& module);
void bindPlan(py::module_& module);
void bindOcp(py::module_& module);
void bindEstimation(py::module_& module);
void bindLink(py::module_& module);
void bindControl(py::module_& module);

}  // namespace ocs2_locomanip
