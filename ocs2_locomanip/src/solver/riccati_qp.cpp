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

/// Packs a matrix into the start of its memory, at a size no larger than it was made with.
void reshape(int rows, int columns, blasfeo_dmat& matrix) { blasfeo_create_dmat(rows, columns, &matrix, matrix.pA); }

}  // namespace

namespace riccati {

/// Zeroed memory on cache lines.
class Arena {
 public:
  void* allocate(size_t bytes) {
    size_t space = bytes + kCacheLine;
    void* block = blocks_.emplace_back(std::calloc(space, 1), &std::free).get();
    if (block == nullptr) throw std::bad_alloc();
    return std::align(kCacheLine, bytes, block, space);
  }
  blasfeo_dmat matrix(int rows, int columns) {
    blasfeo_dmat created;
    blasfeo_create_dmat(rows, columns, &created, allocate(blasfeo_memsize_dmat(rows, columns)));
    return created;
  }

 private:
  std::vector<std::unique_ptr<void, decltype(&std::free)>> blocks_;
};

/// One block's problem. HPIPM sizes its memory from `dim` once and reads `dim` again at each solve, so a smaller
/// problem only changes `dim`. Its parts point at each other, so it must not move.
struct Hpipm {
  void create(int stateSize, int inputSize, int intervals, Arena& arena) {
    d_ocp_qp_dim_create(intervals, &dim, arena.allocate(d_ocp_qp_dim_memsize(intervals)));
    for (int k = 0; k <= intervals; ++k) {
      d_ocp_qp_dim_set_nx(k, stateSize, &dim);
      d_ocp_qp_dim_set_nu(k, inputSize, &dim);
    }
    d_ocp_qp_create(&dim, &qp, arena.allocate(d_ocp_qp_memsize(&dim)));
    d_ocp_qp_sol_create(&dim, &solution, arena.allocate(d_ocp_qp_sol_memsize(&dim)));
    d_ocp_qp_ipm_arg_create(&dim, &arguments, arena.allocate(d_ocp_qp_ipm_arg_memsize(&dim)));
    d_ocp_qp_ipm_arg_set_default(SPEED_ABS, &arguments);
    int on = 1, off = 0;
    double regularisation = 1e-9;
    d_ocp_qp_ipm_arg_set_ric_alg(&on, &arguments);  // the square-root form keeps the cost-to-go positive
    d_ocp_qp_ipm_arg_set_comp_dual_sol_eq(&off, &arguments);
    d_ocp_qp_ipm_arg_set_comp_res_exit(&off, &arguments);
    d_ocp_qp_ipm_arg_set_reg_prim(&regularisation, &arguments);
    d_ocp_qp_ipm_ws_create(&dim, &arguments, &workspace, arena.allocate(d_ocp_qp_ipm_ws_memsize(&dim, &arguments)));
    factor = arena.matrix(stateSize + inputSize + 1, inputSize);
    zero = arena.matrix(stateSize + inputSize + 1, stateSize + inputSize);
  }

  d_ocp_qp_dim dim;
  d_ocp_qp qp;
  d_ocp_qp_sol solution;
  d_ocp_qp_ipm_arg arguments;
  d_ocp_qp_ipm_ws workspace;
  blasfeo_dmat factor;
  blasfeo_dmat zero;  ///< some kernels read what they are to multiply by zero, and would keep an old NaN
};

}  // namespace riccati

struct RiccatiQp::Memory {
  riccati::Arena arena;
  std::vector<riccati::Hpipm> workers;
  int stateSize = 0, intervals = 0;
  blasfeo_dmat costToGo;  ///< the lower triangle of its Hessian, over a row for its gradient
  blasfeo_dmat root;      ///< of that, in the same shape
  /// Per knot, the free inputs' columns of HPIPM's Cholesky factor.
  std::vector<blasfeo_dmat> feedback;
  blasfeo_dvec variables;
};

RiccatiQp::RiccatiQp(int stateSize, int inputSize, int maxIntervals, int workers)
    : memory_(std::make_unique<Memory>()) {
  Memory& m = *memory_;
  m.stateSize = stateSize;
  m.workers.resize(workers);
  for (riccati::Hpipm& h : m.workers) h.create(stateSize, inputSize, std::min(kBlock, maxIntervals), m.arena);
  m.costToGo = m.arena.matrix(stateSize + 1, stateSize);
  m.root = m.arena.matrix(stateSize + 1, stateSize);
  const int width = stateSize + inputSize + 1;
  const size_t bytes = blasfeo_memsize_dmat(width, inputSize) / kCacheLine * kCacheLine + kCacheLine;
  char* const pages = static_cast<char*>(m.arena.allocate(maxIntervals * bytes));  // untouched until they are needed
  m.feedback.resize(maxIntervals);
  for (int k = 0; k < maxIntervals; ++k) blasfeo_create_dmat(width, inputSize, &m.feedback[k], pages + k * bytes);
  blasfeo_create_dvec(width, &m.variables, m.arena.allocate(blasfeo_memsize_dvec(width)));
}

RiccatiQp::~RiccatiQp() = default;

void RiccatiQp::setFinalStage(int k, const Stage& stage) {
  Memory& m = *memory_;
  const int size = m.stateSize;
  m.intervals = k;
  blasfeo_pack_dmat(size, size, operand(stage.stateHessian.data()), size, &m.costToGo, 0, 0);
  for (int i = 0; i < size; ++i) {
    BLASFEO_DMATEL(&m.costToGo, i, i) += stage.diagonal[i];
    BLASFEO_DMATEL(&m.costToGo, size, i) = stage.gradient[i];
  }
}

// Row-major matrices here are the column-major transposes that HPIPM stores.
void RiccatiQp::setStage(int k, const ReducedStage& reduced, const Matrix& stateHessian, int worker) {
  riccati::Hpipm& h = memory_->workers[worker];
  const int at = k % kBlock, width = reduced.width(), size = width - 1, stride = reduced.step.stride();
  const int nextStates = memory_->stateSize;
  d_ocp_qp_dim_set_nx(at, reduced.states, &h.dim);
  d_ocp_qp_dim_set_nu(at, reduced.inputs, &h.dim);

  blasfeo_pack_dmat(width, nextStates, operand(reduced.step[0]), stride, h.qp.BAbt + at, 0, 0);
  blasfeo_drowex(nextStates, 1.0, h.qp.BAbt + at, size, 0, h.qp.b + at, 0);

  // The factor's product comes first, and overwrites what was there.
  blasfeo_dmat* const hessian = h.qp.RSQrq + at;
  if (reduced.factorRows == 0) blasfeo_dgese(width, size, 0.0, hessian, 0, 0);
  for (int first = 0; first < reduced.factorRows; first += h.factor.n) {
    const int rows = std::min(h.factor.n, reduced.factorRows - first);
    blasfeo_pack_dmat(width, rows, operand(reduced.factor[first]), stride, &h.factor, 0, 0);
    blasfeo_dsyrk_ln_mn(width, size, rows, 1.0, &h.factor, 0, 0, &h.factor, 0, 0, first > 0 ? 1.0 : 0.0,
                        first > 0 ? hessian : &h.zero, 0, 0, hessian, 0, 0);
  }
  for (int i = 0; i < reduced.states; ++i) {
    const double* const row = &stateHessian(i, 0);
    if (row[i] == 0.0) continue;  // a sum of squares, so the whole row is zero
    for (int j = 0; j <= i; ++j) BLASFEO_DMATEL(hessian, reduced.inputs + i, reduced.inputs + j) += row[j];
  }
  for (int i = 0; i < size; ++i) {
    BLASFEO_DMATEL(hessian, i, i) += reduced.diagonal[i];
    BLASFEO_DVECEL(h.qp.rqz + at, i) = BLASFEO_DMATEL(hessian, size, i) + reduced.gradient[i];
  }
}

bool RiccatiQp::sweep(int block, int worker) {
  Memory& m = *memory_;
  riccati::Hpipm& h = m.workers[worker];
  const int first = block * kBlock, end = std::min(kBlock, m.intervals - first), states = m.stateSize;
  h.dim.N = end;
  d_ocp_qp_dim_set_nx(end, states, &h.dim);
  d_ocp_qp_dim_set_nu(end, 0, &h.dim);
  blasfeo_dgecp(states, states, &m.costToGo, 0, 0, h.qp.RSQrq + end, 0, 0);
  blasfeo_drowex(states, 1.0, &m.costToGo, states, 0, h.qp.rqz + end, 0);
  d_ocp_qp_ipm_solve(&h.qp, &h.solution, &h.arguments, &h.workspace);
  int status = 0;
  d_ocp_qp_ipm_get_status(&h.workspace, &status);

  for (int at = 0; at < end; ++at) {
    const int inputs = h.dim.nu[at], width = inputs + h.dim.nx[at] + 1;
    reshape(width, inputs, m.feedback[first + at]);
    blasfeo_dgecp(width, inputs, h.workspace.L + at, 0, 0, &m.feedback[first + at], 0, 0);
  }
  if (block > 0) {
    const int inputs = h.dim.nu[0];
    for (int i = 0; i <= states; ++i) {
      for (int j = 0; j <= std::min(i, states - 1); ++j) {
        BLASFEO_DMATEL(&m.root, i, j) = BLASFEO_DMATEL(h.workspace.L, inputs + i, inputs + j);
      }
    }
    blasfeo_dsyrk_ln_mn(states + 1, states, states, 1.0, &m.root, 0, 0, &m.root, 0, 0, 0.0, &m.root, 0, 0, &m.costToGo,
                        0, 0);
  }
  return status == SUCCESS;
}

void RiccatiQp::feedBack(int k, const double* stateStep, double* z) {
  Memory& m = *memory_;
  blasfeo_dmat* const factor = &m.feedback[k];
  const int inputs = factor->n, size = factor->m - 1;
  blasfeo_drowex(inputs, -1.0, factor, size, 0, &m.variables, 0);
  blasfeo_pack_dvec(size - inputs, operand(stateStep), 1, &m.variables, inputs);
  blasfeo_dtrsv_ltn_mn(size, inputs, factor, 0, 0, &m.variables, 0, &m.variables, 0);
  blasfeo_unpack_dvec(size, &m.variables, 0, z, 1);
  z[size] = 1.0;
}

}  // namespace ocs2_locomanip
