#include "drivers/ros2/network.h"

#include <fmt/core.h>

#include <cstdlib>
#include <memory>

#include "lib/program/flags.h"

namespace errand::ros2 {
namespace {

constexpr std::string_view kTopicPrefix = "rt";
constexpr std::string_view kTypeInfix = "::dds_::";

// Without multicast, each of the first participants on this machine is greeted at its own port.
constexpr const char* kLoopbackOnly =
    "<General><Interfaces><NetworkInterface address='127.0.0.1'/></Interfaces>"
    "<AllowMulticast>false</AllowMulticast></General>"
    "<Discovery><ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>100</"
    "MaxAutoParticipantIndex>"
    "<Peers><Peer address='127.0.0.1'/></Peers></Discovery>,";

using Qos = std::unique_ptr<dds_qos_t, void (*)(dds_qos_t*)>;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string configuration() {
  const bool stays_local =
      environment("ROS_LOCALHOST_ONLY") == "1" || environment("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST";
  return (stays_local ? kLoopbackOnly : "") + environment("CYCLONEDDS_URI");
}

dds_entity_t created(dds_entity_t entity, std::string_view what) {
  if (entity < 0) throw std::runtime_error(fmt::format("cannot {}: {}", what, dds_strretcode(entity)));
  return entity;
}

Qos qos_for(Delivery delivery, int depth) {
  Qos qos(dds_create_qos(), dds_delete_qos);
  dds_qset_reliability(qos.get(),
                       delivery == Delivery::sensor ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE,
                       DDS_MSECS(10));
  dds_qset_durability(
      qos.get(), delivery == Delivery::latched ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
  dds_qset_history(qos.get(), DDS_HISTORY_KEEP_LAST, depth);
  dds_qset_ignorelocal(qos.get(), DDS_IGNORELOCAL_PARTICIPANT);
  return qos;
}

// Words of letters, digits and underscores, each after a slash, and none with a digit in front.
bool is_valid_name(const std::string& name) {
  for (size_t i = 1; i < name.size(); ++i) {
    const auto letter = static_cast<unsigned char>(name[i]);
    const bool starts_word = name[i - 1] == '/';
    if (std::isalpha(letter) == 0 && letter != '_' &&
        (starts_word || (std::isdigit(letter) == 0 && letter != '/')))
      return false;
  }
  return !name.ends_with('/');
}

std::string ros_type_name(std::string name) {
  const size_t infix = name.find(kTypeInfix);
  if (infix == std::string::npos || !name.ends_with('_')) return name;
  name.replace(infix, kTypeInfix.size(), "/").pop_back();
  for (size_t at = 0; (at = name.find("::")) != std::string::npos;) name.replace(at, 2, "/");
  return name;
}

}  // namespace

std::string type_name(const dds_topic_descriptor_t* descriptor) {
  return ros_type_name(descriptor->m_typename);
}

Network::Network(uint32_t domain, const std::string& name_space) : name_space_(name_space) {
  if (!name_space_.starts_with('/')) name_space_.insert(0, "/");
  if (!name_space_.ends_with('/')) name_space_ += '/';
  const std::string joining = fmt::format("join ROS domain {}", domain);
  domain_ = created(dds_create_domain(domain, configuration().c_str()), joining);
  participant_ = created(dds_create_participant(domain, nullptr, nullptr), joining);
  publications_ =
      created(dds_create_reader(participant_, DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nullptr, nullptr), joining);
  subscriptions_ =
      created(dds_create_reader(participant_, DDS_BUILTIN_TOPIC_DCPSSUBSCRIPTION, nullptr, nullptr), joining);
}

Network::~Network() {
  dds_delete(domain_);
}

std::string Network::full_name(const std::string& topic) const {
  std::string name = topic.starts_with('/') ? topic : name_space_ + topic;
  if (!is_valid_name(name))
    throw program::UsageError(fmt::format("\"{}\" is no valid name for a topic", name));
  return name;
}

dds_entity_t Network::topic_entity(const std::string& topic, const dds_topic_descriptor_t* type) const {
  const std::string name = std::string(kTopicPrefix) + full_name(topic);
  return created(dds_create_topic(participant_, type, name.c_str(), nullptr, nullptr),
                 "use " + full_name(topic));
}

dds_entity_t Network::reader(const std::string& topic, const dds_topic_descriptor_t* type, Delivery delivery,
                             int depth) const {
  return created(
      dds_create_reader(participant_, topic_entity(topic, type), qos_for(delivery, depth).get(), nullptr),
      "subscribe to " + full_name(topic));
}

dds_entity_t Network::writer(const std::string& topic, const dds_topic_descriptor_t* type,
                             Delivery delivery) const {
  return created(
      dds_create_writer(participant_, topic_entity(topic, type), qos_for(delivery, 1).get(), nullptr),
      "publish " + full_name(topic));
}

void Network::note_discoveries(dds_entity_t announcements, bool publishes) {
  dds_instance_handle_t self = 0;
  dds_get_instance_handle(participant_, &self);
  dds_sample_info_t info;
  for (void* sample = nullptr; dds_take(announcements, &sample, &info, 1, 1) == 1; sample = nullptr) {
    const auto& found = *static_cast<const dds_builtintopic_endpoint_t*>(sample);
    if (info.instance_state != DDS_IST_ALIVE) {
      endpoints_.erase(info.instance_handle);
    } else if (info.valid_data && found.participant_instance_handle != self &&
               std::string_view(found.topic_name).starts_with(kTopicPrefix)) {
      endpoints_[info.instance_handle] = {found.topic_name + kTopicPrefix.size(),
                                          ros_type_name(found.type_name), publishes};
    }
    dds_return_loan(announcements, &sample, 1);
  }
}

void Network::for_each_endpoint(const std::function<void(const Endpoint&)>& visit) {
  note_discoveries(publications_, true);
  note_discoveries(subscriptions_, false);
  for (const auto& [handle, endpoint] : endpoints_) visit(endpoint);
}

}  // namespace errand::ros2
