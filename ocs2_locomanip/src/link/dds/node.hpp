#pragma once

#include <dds/dds.h>

#include <functional>
#include <list>
#include <string>

namespace ocs2_locomanip::dds {

enum class Delivery {
  kNewest,    ///< a reader that takes what comes, and so suits any writer
  kReliable,  ///< a writer suits any reader, and still never waits for one
  kLatched,   ///< reliable, and kept for readers that come later
};

/// A participant in a domain. It does not hear itself.
class Node {
 public:
  /// Without an interface, Cyclone chooses one, or CYCLONEDDS_URI does. @throws std::invalid_argument
  Node(int domain, const std::string& interface);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  dds_entity_t writer(const std::string& topic, const dds_topic_descriptor_t& type,
                      Delivery delivery = Delivery::kReliable);
  /// `handle` is called on one of Cyclone's threads, for as long as the node lives.
  template <typename Message, typename Handle>
  void listen(const std::string& topic, const dds_topic_descriptor_t& type, Delivery delivery, Handle handle) {
    read(topic, type, delivery, [handle](const void* sample) { handle(*static_cast<const Message*>(sample)); });
  }

 private:
  using Handler = std::function<void(const void*)>;
  void read(const std::string& topic, const dds_topic_descriptor_t& type, Delivery delivery, Handler handler);

  dds_entity_t domain_ = 0, participant_ = 0;
  std::list<Handler> handlers_;
};

/// Lends a container to a message that is about to be written.
template <typename Sequence, typename Values>
void lend(Sequence& sequence, const Values& values) {
  sequence._maximum = sequence._length = static_cast<std::uint32_t>(values.size());
  sequence._buffer = const_cast<decltype(sequence._buffer)>(values.data());
}

inline char* lend(const std::string& text) { return const_cast<char*>(text.c_str()); }

}  // namespace ocs2_locomanip::dds
