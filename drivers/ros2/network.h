#pragma once

#include <dds/dds.h>

#include <functional>
#include <map>
#include <string>

#include "drivers/ros2/messages.h"

// ROS 2 topics over Cyclone DDS. Names are mapped as by rmw_cyclonedds and rmw_fastrtps.
namespace errand::ros2 {

enum class Delivery {
  // Best effort. As a reader, it hears reliable writers too.
  sensor,
  // ROS 2's default. As a writer, it serves best-effort readers too.
  reliable,
  // Reliable and transient local: a reader that comes late gets what was last written.
  latched,
};

// Another participant's publisher or subscription.
struct Endpoint {
  std::string topic;  // "/scan"
  std::string type;   // "sensor_msgs/msg/LaserScan"
  bool publishes = false;
};

std::string type_name(const dds_topic_descriptor_t* descriptor);

// A participant in a domain. It owns its readers and writers, and never hears its own messages.
class Network {
 public:
  // A topic whose name has no leading slash lies in `name_space`.
  Network(uint32_t domain, const std::string& name_space);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  ~Network();

  // Throws UsageError if that is no valid name in ROS 2.
  std::string full_name(const std::string& topic) const;
  dds_entity_t reader(const std::string& topic, const dds_topic_descriptor_t* type, Delivery delivery,
                      int depth) const;
  dds_entity_t writer(const std::string& topic, const dds_topic_descriptor_t* type, Delivery delivery) const;

  // Those that are known now.
  void for_each_endpoint(const std::function<void(const Endpoint&)>& visit);

 private:
  dds_entity_t topic_entity(const std::string& topic, const dds_topic_descriptor_t* type) const;
  void note_discoveries(dds_entity_t announcements, bool publishes);

  std::string name_space_;
  dds_entity_t domain_ = 0;
  dds_entity_t participant_ = 0;
  dds_entity_t publications_ = 0;
  dds_entity_t subscriptions_ = 0;
  std::map<dds_instance_handle_t, Endpoint> endpoints_;
};

template <typename Message>
class Reader {
 public:
  // It keeps the last `depth` messages until they are taken.
  Reader(const Network& network, const std::string& topic, Delivery delivery, int depth)
      : topic_(network.full_name(topic)),
        entity_(network.reader(topic, kDescriptor<Message>, delivery, depth)) {}

  // Hands `visit` each message that has come, oldest first.
  template <typename Visit>
  void take(Visit visit) {
    dds_sample_info_t info;
    for (void* sample = nullptr; dds_take(entity_, &sample, &info, 1, 1) == 1; sample = nullptr) {
      if (info.valid_data) {
        ++count_;
        visit(*static_cast<const Message*>(sample));
      }
      dds_return_loan(entity_, &sample, 1);
    }
  }

  const std::string& topic() const { return topic_; }
  size_t count() const { return count_; }
  bool has_publisher() const { return dds_get_matched_publications(entity_, nullptr, 0) > 0; }

 private:
  std::string topic_;
  dds_entity_t entity_;
  size_t count_ = 0;
};

template <typename Message>
class Writer {
 public:
  Writer(const Network& network, const std::string& topic, Delivery delivery)
      : entity_(network.writer(topic, kDescriptor<Message>, delivery)) {}

  // Replaces a message that is still on its way, so a slow subscriber holds nothing up.
  void write(const Message& message) const { dds_write(entity_, &message); }
  // Waits until the reliable subscribers have it, or for that long.
  void flush(double seconds) const { dds_wait_for_acks(entity_, static_cast<dds_duration_t>(seconds * 1e9)); }

 private:
  dds_entity_t entity_;
};

}  // namespace errand::ros2
