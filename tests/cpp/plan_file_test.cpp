#include "ocs2_locomanip/plan/plan_file.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "ocs2_locomanip/check/check.hpp"

namespace ocs2_locomanip {
namespace {

const std::string kSample = LOCOMANIP_SAMPLES "/version1.plan";

std::string loadError(const std::string& path) {
  try {
    loadPlan(path);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

TEST(PlanFile, Version1LoadsAndPassesTheCheck) {
  const Plan plan = loadPlan(kSample).plan;
  EXPECT_EQ(plan.scene.robot.limbs.at(3).name, "hand");
  EXPECT_EQ(plan.motion.force(4, 3), Vector3(-10, 0, 0));
  for (const CheckResult& result : Checker(plan.scene).check(plan.motion)) EXPECT_TRUE(result.passed()) << result.name;
}

TEST(PlanFile, ASaveReplacesTheFileOnlyWithAWholePlan) {
  const std::string path = testing::TempDir() + "locomanip-" + std::to_string(getpid()) + ".plan";
  PlanFile file = loadPlan(kSample);
  file.plan.motion.base(1, 0) = 0.1 + 0.2;
  savePlan(file, path);
  file.plan.motion.base(1, 0) = kInfinity;
  EXPECT_THROW(savePlan(file, path), std::invalid_argument);
  EXPECT_EQ(loadPlan(path).plan.motion.base(1, 0), 0.1 + 0.2);

  std::filesystem::resize_file(path, 100);
  EXPECT_EQ(loadError(path).rfind(path + ": cut off", 0), 0u);
  std::filesystem::remove(path);
  EXPECT_EQ(loadError(path), path + ": cannot read it: No such file or directory");
}

}  // namespace
}  // namespace ocs2_locomanip
