#include "ocs2_locomanip/solver/riccati_qp.hpp"

#include <blasfeo_target.h>

#include <blasfeo_common.h>
#include <blasfeo_d_aux.h>
#include <blasfeo_d_blasfeo_api.h>
#include <hpipm_d_ocp_qp.h>
#include <hpipm_d_ocp_qp_dim.h>
#include <hpipm_d_ocp_qp_ipm.h>
#include <hpipm_d_ocp_qp_sol.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace ocs2_locomanip {
namespace {

constexpr size_t kCacheLine = 64;

/// BLASFEO reads its operands through pointers to non-const.
double* operand(const double* data) { return const_cast<double*>(data); }

}  // namespace

struct RiccatiQp::Hpipm {
  void* allocate(size_t bytes) {
    size_t space = bytes + kCacheLine;
    void* block = blocks.emplace_back(std::calloc(space, 1), &std::free).get();
    if (block == nullptr) throw std::bad_alloc();
    return std::align(kCacheLine, bytes, block, space);
  }

  std::vector<std::unique_ptr<void, decltype(&std::free)>> blocks;
  d_ocp_qp_dim dim;
  d_ocp_qp qp;
  d_ocp_qp_sol solution;
  d_ocp_qp_ipm_arg arguments;
  d_ocp_qp_ipm_ws workspace;
  std::vector<blasfeo_dmat> factors;
};

// HPIPM sizes its memory from `dim` once and reads `dim` again at each solve, so a smaller problem only changes `dim`.
RiccatiQp::RiccatiQp(int stateSize, int inputSize, int maxIntervals, int workers) : hpipm_(std::make_unique<Hpipm>()) {
  Hpipm& h = *hpipm_;
  d_ocp_qp_dim_create(maxIntervals, &h.dim, h.allocate(d_ocp_qp_dim_memsize(maxIntervals)));
  for (int k = 0; k <= maxIntervals; ++k) {
    d_ocp_qp_dim_set_nx(k, stateSize, &h.dim);
    d_ocp_qp_dim_set_nu(k, inputSize, &h.dim);
  }
  d_ocp_qp_create(&h.dim, &h.qp, h.allocate(d_ocp_qp_memsize(&h.dim)));
  d_ocp_qp_sol_create(&h.dim, &h.solution, h.allocate(d_ocp_qp_sol_memsize(&h.dim)));
  d_ocp_qp_ipm_arg_create(&h.dim, &h.arguments, h.allocate(d_ocp_qp_ipm_arg_memsize(&h.dim)));
  d_ocp_qp_ipm_arg_set_default(SPEED_ABS, &h.arguments);
  int on = 1, off = 0;
  double regularisation = 1e-9;
  d_ocp_qp_ipm_arg_set_ric_alg(&on, &h.arguments);  // the square-root form keeps the cost-to-go positive
  d_ocp_qp_ipm_arg_set_comp_dual_sol_eq(&off, &h.arguments);
  d_ocp_qp_ipm_arg_set_comp_res_exit(&off, &h.arguments);
  d_ocp_qp_ipm_arg_set_reg_prim(&regularisation, &h.arguments);
  d_ocp_qp_ipm_ws_create(&h.dim, &h.arguments, &h.workspace, h.allocate(d_ocp_qp_ipm_ws_memsize(&h.dim, &h.arguments)));
  const int width = stateSize + inputSize + 1;
  h.factors.resize(workers);
  for (blasfeo_dmat& factor : h.factors) {
    blasfeo_create_dmat(width, inputSize, &factor, h.allocate(blasfeo_memsize_dmat(width, inputSize)));
  }
}

RiccatiQp::~RiccatiQp() = default;

// Row-major matrices here are the column-major transposes that HPIPM stores.
void RiccatiQp::setStage(int k, const ReducedStage& reduced, const Matrix& stateHessian, int worker) {
  Hpipm& h = *hpipm_;
  const int width = reduced.width(), size = width - 1, stride = static_cast<int>(reduced.step.cols());
  const int nextStates = static_cast<int>(reduced.step.rows());
  d_ocp_qp_dim_set_nx(k, reduced.states, &h.dim);
  d_ocp_qp_dim_set_nu(k, reduced.inputs, &h.dim);

  blasfeo_pack_dmat(width, nextStates, operand(reduced.step.data()), stride, h.qp.BAbt + k, 0, 0);
  blasfeo_drowex(nextStates, 1.0, h.qp.BAbt + k, size, 0, h.qp.b + k, 0);

  blasfeo_dmat* const hessian = h.qp.RSQrq + k;
  blasfeo_dgese(width, reduced.inputs, 0.0, hessian, 0, 0);
  blasfeo_pack_dmat(reduced.states, reduced.states, operand(stateHessian.data()), reduced.states, hessian,
                    reduced.inputs, reduced.inputs);
  for (int i = 0; i < size; ++i) {
    BLASFEO_DMATEL(hessian, i, i) += reduced.diagonal[i];
    BLASFEO_DMATEL(hessian, size, i) = reduced.gradient[i];
  }
  blasfeo_dmat* const factor = &h.factors[worker];
  for (int first = 0; first < reduced.factorRows; first += factor->n) {
    const int rows = std::min(factor->n, reduced.factorRows - first);
    blasfeo_pack_dmat(width, rows, operand(&reduced.factor(first, 0)), stride, factor, 0, 0);
    blasfeo_dsyrk_ln_mn(width, size, rows, 1.0, factor, 0, 0, factor, 0, 0, 1.0, hessian, 0, 0, hessian, 0, 0);
  }
  blasfeo_drowex(size, 1.0, hessian, size, 0, h.qp.rqz + k, 0);
}

void RiccatiQp::setFinalStage(int k, const Stage& stage) {
  Hpipm& h = *hpipm_;
  const int size = stage.stateSize();
  h.dim.N = k;
  d_ocp_qp_dim_set_nx(k, size, &h.dim);
  d_ocp_qp_dim_set_nu(k, 0, &h.dim);
  blasfeo_dmat* const hessian = h.qp.RSQrq + k;
  blasfeo_pack_dmat(size, size, operand(stage.stateHessian.data()), size, hessian, 0, 0);
  for (int i = 0; i < size; ++i) BLASFEO_DMATEL(hessian, i, i) += stage.diagonal[i];
  blasfeo_pack_dvec(size, operand(stage.gradient.data()), 1, h.qp.rqz + k, 0);
}

bool RiccatiQp::solve() {
  Hpipm& h = *hpipm_;
  d_ocp_qp_ipm_solve(&h.qp, &h.solution, &h.arguments, &h.workspace);
  int status = 0;
  d_ocp_qp_ipm_get_status(&h.workspace, &status);
  return status == SUCCESS;
}

int RiccatiQp::solution(int k, double* z) const {
  const int size = hpipm_->dim.nu[k] + hpipm_->dim.nx[k];
  blasfeo_unpack_dvec(size, hpipm_->solution.ux + k, 0, z, 1);
  return size;
}

}  // namespace ocs2_locomanip
