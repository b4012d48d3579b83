#include "ocs2_locomanip/search/model_reuse.hpp"

namespace ocs2_locomanip {

std::shared_ptr<Model> modelWithRobotOf(const Model& sameRobot, Scene scene) {
  auto model = std::make_shared<Model>(std::move(scene), Model::Scope::kMechanisms);
  const Scene& described = model->scene;
  std::vector<std::string> joints;
  for (const Joint& joint : model->object.joints) joints.push_back(joint.name);
  model->robot.shapes = sameRobot.robot.shapes;
  model->object.shapes = loadTree({described.object.urdf, false, joints, {}, described.packageDirs}).shapes;
  model->world = loadTree({described.worldUrdf, false, {}, {}, described.packageDirs});
  model->collision = CollisionModel(*model, &sameRobot.collision);
  return model;
}

}  // namespace ocs2_locomanip
