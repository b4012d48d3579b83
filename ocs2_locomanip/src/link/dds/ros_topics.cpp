#include "ros_topics.hpp"

#include <stdexcept>

namespace ocs2_locomanip::dds {
namespace {

bool isDigit(char letter) { return letter >= '0' && letter <= '9'; }

bool fitsTopic(char letter) {
  return letter == '_' || isDigit(letter) || ((letter | 32) >= 'a' && (letter | 32) <= 'z');
}

bool isTopic(const std::string& name) {
  for (size_t i = 1; i < name.size(); ++i) {
    const bool beginsPart = name[i - 1] == '/';
    if (name[i] == '/' ? beginsPart : !fitsTopic(name[i]) || (beginsPart && isDigit(name[i]))) return false;
  }
  return name.back() != '/' && name.size() < 200;
}

}  // namespace

RosTopics::RosTopics(const std::map<std::string, std::string>& changes) : names_{{"odometry", ""}} {
  for (const std::string key : {"imu", "joint_states", "joint_commands", "joint_gains", "tf"}) names_[key] = "/" + key;
  for (const std::string key :
       {"sightings", "holding", "start", "stop", "damp", "grasp", "estimate", "status", "plan"}) {
    names_[key] = "/locomanip/" + key;
  }
  for (const auto& [key, name] : changes) {
    if (names_.count(key) == 0) {
      std::string known;
      for (const auto& entry : names_) known += (known.empty() ? "" : ", ") + entry.first;
      throw std::invalid_argument("unknown topic '" + key + "'; choose from: " + known);
    }
    names_[key] = name.rfind('/', 0) == 0 ? name : "/" + name;
    if (!isTopic(names_[key]))
      throw std::invalid_argument("the topic " + key + ": ROS 2 does not allow '" + name + "'");
  }
}

std::string RosTopics::sightings(const std::string& contact) const {
  std::string part = contact.empty() || isDigit(contact.front()) ? "_" : "";
  for (char letter : contact) part += fitsTopic(letter) ? letter : '_';
  return (*this)["sightings"] + "/" + part;
}

// A scene's URDF is always written by locomanip, in this form.
std::string rootLink(const Model& model) {
  for (const auto& [name, frame] : model.robot.links) {
    const auto mentions = [&, &link = name](const std::string& tag) {
      return model.scene.robot.urdf.find(tag + "=\"" + link + "\"") != std::string::npos;
    };
    if (frame.joint == kBaseBody && mentions("<link name") && !mentions("<child link")) return name;
  }
  return "base";
}

}  // namespace ocs2_locomanip::dds
