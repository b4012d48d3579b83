#include "ocs2_locomanip/plan/plan_file.hpp"

#include <unistd.h>
#include <algorithm>
#include <functional>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <memory>
#include <nlohmann/json.hpp>
#include <random>
#include <stdexcept>

#include "../scene/json_field.hpp"

namespace ocs2_locomanip {
namespace {

constexpr const char* kFormat = "locomanip-plan";
constexpr int kMaxKnots = 100'000;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

Matrix readMatrix(const JsonField& field, int columns) {
  const std::vector<JsonField> rows = field.items(kMaxKnots);
  Matrix matrix(count(rows), columns);
  for (int k = 0; k < count(rows); ++k) matrix.row(k) = rows[k].vector(columns);
  return matrix;
}

Motion readMotion(const JsonField& field, const Scene& scene) {
  const int limbs = count(scene.robot.limbs), objectJoints = count(scene.object.joints);
  Motion motion;
  motion.time = field["time"].vector(JsonField::kAnySize);
  motion.momentum = readMatrix(field["momentum"], 6);
  motion.base = readMatrix(field["base"], 6);
  motion.joints = readMatrix(field["joints"], count(scene.robot.joints));
  motion.objectPositions = readMatrix(field["object_positions"], objectJoints);
  motion.objectVelocities = readMatrix(field["object_velocities"], objectJoints);
  motion.wrenches = readMatrix(field["wrenches"], 6 * limbs);

  const Matrix contacts = readMatrix(field["contacts"], limbs);
  if ((contacts.array() != contacts.array().round() || contacts.array().abs() > INT16_MAX).any()) {
    field["contacts"].fail("must hold the numbers of contacts");
  }
  motion.contacts = contacts.cast<int>();
  validateMotion(scene, motion);
  return motion;
}

/// The shortest digits that read back as the same number.
template <typename Number>
std::string listOf(const Number* values, long size) {
  std::string text = "[";
  std::array<char, 32> digits;
  for (long i = 0; i < size; ++i) {
    if (i > 0) text += ',';
    char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), values[i]).ptr;
    const std::string_view number(digits.data(), end - digits.data());
    text += number == "-0" ? "-0.0" : number;  // an integer would lose the sign
  }
  return text + "]";
}

template <typename Array>
std::string member(const std::string& name, const Array& array) {
  std::string text = ",\n\"" + name + "\":[";
  for (int k = 0; k < array.rows(); ++k) {
    text += (k > 0 ? ",\n" : "\n") + listOf(array.data() + k * array.cols(), array.cols());
  }
  return text + "]";
}

std::string motionToJson(const Motion& motion) {
  return "{\n\"time\":" + listOf(motion.time.data(), motion.knots()) + member("momentum", motion.momentum) +
         member("base", motion.base) + member("joints", motion.joints) +
         member("object_positions", motion.objectPositions) + member("object_velocities", motion.objectVelocities) +
         member("contacts", motion.contacts) + member("wrenches", motion.wrenches) + "}";
}

/// Spares a file of another kind a message about JSON syntax.
void requireJsonObject(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");  // a byte-order mark too
  if (first == std::string::npos) throw std::invalid_argument("the plan file is empty");
  if (text[first] != '{') throw std::invalid_argument("not a plan file");
}

[[noreturn]] void failOn(const std::string& path, const std::string& action, int error) {
  throw std::invalid_argument(path + ": cannot " + action + " it: " + std::strerror(error));
}

}  // namespace

PlanFile planFromJson(const std::string& text) {
  requireJsonObject(text);
  const Json document = parseJson(text);
  const JsonField root(document, "");
  if (!root.has("format") || root["format"].json() != kFormat) {
    root.fail(std::string("not a plan file: its 'format' is not '") + kFormat + "'");
  }
  if (const int version = root["version"].integer(1, INT32_MAX); version > kPlanFileVersion) {
    root.fail("a plan file of version " + std::to_string(version) + ", but this release reads up to version " +
              std::to_string(kPlanFileVersion) + "; upgrade locomanip");
  }
  PlanFile file;
  file.plan.scene = readScene(root["scene"]);
  file.plan.motion = readMotion(root["motion"], file.plan.scene);
  if (!root["info"].json().is_object()) root["info"].fail("must be an object");
  file.info = root["info"].json().dump();
  return file;
}

std::string planToJson(const PlanFile& file) {
  if (!file.plan.motion.isFinite()) throw std::invalid_argument("motion: holds a number that is not finite");
  const Scene& scene = file.plan.scene;
  const bool hasSoles = std::any_of(scene.robot.limbs.begin(), scene.robot.limbs.end(), std::mem_fn(&Limb::hasSole));
  const int version = scene.initial || !scene.object.latches.empty() || !scene.steps.empty() || hasSoles ? 2 : 1;
  const std::string text = std::string("{\"format\":\"") + kFormat + "\",\"version\":" + std::to_string(version) +
                           ",\n\"info\":" + file.info + ",\n\"scene\":" + sceneToJson(scene) +
                           ",\n\"motion\":" + motionToJson(file.plan.motion) + "}\n";
  planFromJson(text);  // never write what cannot be read
  return text;
}

PlanFile loadPlan(const std::string& path) {
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) failOn(path, "read", errno);
  std::string text;
  std::array<char, 1 << 16> block;
  while (text.size() <= kMaxJsonBytes && !std::feof(file.get())) {
    text.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get())) failOn(path, "read", errno);
  }
  try {
    return planFromJson(text);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(path + ": " + error.what());
  }
}

void savePlan(const PlanFile& file, const std::string& path) {
  const std::string text = planToJson(file),
                    draftPath = path + "." + std::to_string(std::random_device()()) + ".partial";
  const File draft(std::fopen(draftPath.c_str(), "wbx"), std::fclose);
  if (!draft) failOn(path, "write", errno);
  if (std::fwrite(text.data(), 1, text.size(), draft.get()) != text.size() || std::fflush(draft.get()) != 0 ||
      fsync(fileno(draft.get())) != 0 || std::rename(draftPath.c_str(), path.c_str()) != 0) {
    const int error = errno;
    std::remove(draftPath.c_str());
    failOn(path, "write", error);
  }
}

}  // namespace ocs2_locomanip
