#include "node.hpp"

#include <net/if.h>

#include <memory>
#include <stdexcept>

namespace ocs2_locomanip::dds {
namespace {

constexpr int kReaderDepth = 16;

dds_entity_t require(dds_entity_t result, const std::string& action) {
  if (result < 0) throw std::invalid_argument("DDS cannot " + action + ": " + dds_strretcode(result));
  return result;
}

void requireInterface(const std::string& name) {
  if (if_nametoindex(name.c_str()) != 0 && name.find_first_of("<>&\"$") == std::string::npos) return;
  std::string known;
  struct if_nameindex* const all = if_nameindex();
  for (const auto* entry = all; entry != nullptr && entry->if_name != nullptr; ++entry) {
    known += (known.empty() ? "" : ", ") + std::string(entry->if_name);
  }
  if (all != nullptr) if_freenameindex(all);
  throw std::invalid_argument("there is no network interface '" + name + "'; choose from: " + known);
}

auto qualityOf(Delivery delivery, int depth) {
  std::unique_ptr<dds_qos_t, void (*)(dds_qos_t*)> quality(dds_create_qos(), dds_delete_qos);
  dds_qset_reliability(quality.get(),
                       delivery == Delivery::kNewest ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE, 0);
  if (delivery == Delivery::kLatched) dds_qset_durability(quality.get(), DDS_DURABILITY_TRANSIENT_LOCAL);
  dds_qset_history(quality.get(), DDS_HISTORY_KEEP_LAST, depth);
  dds_qset_ignorelocal(quality.get(), DDS_IGNORELOCAL_PARTICIPANT);
  return quality;
}

}  // namespace

Node::Node(int domain, const std::string& interface) {
  if (!interface.empty()) {
    requireInterface(interface);
    const std::string settings = "<CycloneDDS><Domain><General><Interfaces><NetworkInterface name=\"" + interface +
                                 "\"/></Interfaces></General></Domain></CycloneDDS>";
    domain_ =
        require(dds_create_domain(domain, settings.c_str()), "use '" + interface + "'; is it up, with an address?");
  }
  participant_ = dds_create_participant(domain, nullptr, nullptr);
  if (participant_ < 0 && domain_ > 0) dds_delete(domain_);
  require(participant_, "join domain " + std::to_string(domain));
}

Node::~Node() { dds_delete(domain_ > 0 ? domain_ : participant_); }

dds_entity_t Node::writer(const std::string& topic, const dds_topic_descriptor_t& type, Delivery delivery) {
  const dds_entity_t named =
      require(dds_create_topic(participant_, &type, topic.c_str(), nullptr, nullptr), "name " + topic);
  return require(dds_create_writer(participant_, named, qualityOf(delivery, 1).get(), nullptr), "write " + topic);
}

void Node::read(const std::string& topic, const dds_topic_descriptor_t& type, Delivery delivery, Handler handler) {
  const dds_entity_t named =
      require(dds_create_topic(participant_, &type, topic.c_str(), nullptr, nullptr), "name " + topic);
  const std::unique_ptr<dds_listener_t, void (*)(dds_listener_t*)> listener(
      dds_create_listener(&handlers_.emplace_back(std::move(handler))), dds_delete_listener);
  dds_lset_data_available(listener.get(), [](dds_entity_t reader, void* handle) {
    dds_sample_info_t info;
    for (void* sample = nullptr; dds_take(reader, &sample, &info, 1, 1) > 0; sample = nullptr) {
      if (info.valid_data) (*static_cast<Handler*>(handle))(sample);
      dds_return_loan(reader, &sample, 1);
    }
  });
  require(dds_create_reader(participant_, named, qualityOf(delivery, kReaderDepth).get(), listener.get()),
          "read " + topic);
}

}  // namespace ocs2_locomanip::dds
