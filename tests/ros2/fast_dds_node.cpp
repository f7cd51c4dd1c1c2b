// A ROS 2 node on Fast DDS that passes serialised messages through untouched, on loopback and without
// multicast. Usage: fast_dds_node DOMAIN. It obeys these lines until its input ends, and prints "TOPIC HEX"
// for what it hears:
//   publish|subscribe TOPIC TYPE best_effort|reliable|latched
//   send TOPIC HEX
#if __has_include(<fastdds/utils/IPLocator.hpp>)
#define ERRAND_FAST_DDS_3
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.hpp>
#include <fastdds/utils/IPLocator.hpp>
#else
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>
#endif

#include <algorithm>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <iostream>
#include <map>
#include <mutex>

namespace {

namespace fast = eprosima::fastdds::dds;
#ifdef ERRAND_FAST_DDS_3
namespace rtps = eprosima::fastdds::rtps;
#else
namespace rtps = eprosima::fastrtps::rtps;
#endif

constexpr std::string_view kHexDigits = "0123456789abcdef";

// A sample is a std::string of hexadecimal digits, from the encapsulation header on.
uint32_t size_of(const void* sample) {
  return static_cast<uint32_t>(static_cast<const std::string*>(sample)->size() / 2);
}

bool pack(const void* sample, rtps::SerializedPayload_t& payload) {
  const std::string& hex = *static_cast<const std::string*>(sample);
  payload.length = size_of(sample);
  payload.encapsulation = CDR_LE;
  for (size_t i = 0; i < payload.length; ++i)
    payload.data[i] = kHexDigits.find(hex[2 * i]) * 16 + kHexDigits.find(hex[2 * i + 1]);
  return true;
}

bool unpack(const rtps::SerializedPayload_t& payload, void* sample) {
  std::string& hex = *static_cast<std::string*>(sample);
  hex.clear();
  for (size_t i = 0; i < payload.length; ++i)
    hex += {kHexDigits[payload.data[i] / 16], kHexDigits[payload.data[i] % 16]};
  return true;
}

#ifdef ERRAND_FAST_DDS_3
constexpr auto kTaken = fast::RETCODE_OK;

class OpaqueType : public fast::TopicDataType {
 public:
  explicit OpaqueType(const std::string& name) {
    set_name(name);
    max_serialized_type_size = 1024;
  }

  bool serialize(const void* sample, rtps::SerializedPayload_t& payload,
                 fast::DataRepresentationId_t /*as*/) override {
    return pack(sample, payload);
  }
  bool deserialize(rtps::SerializedPayload_t& payload, void* sample) override {
    return unpack(payload, sample);
  }
  uint32_t calculate_serialized_size(const void* sample, fast::DataRepresentationId_t /*as*/) override {
    return size_of(sample);
  }
  void* create_data() override { return new std::string; }
  void delete_data(void* sample) override { delete static_cast<std::string*>(sample); }
  bool compute_key(rtps::SerializedPayload_t& /*payload*/, rtps::InstanceHandle_t& /*key*/,
                   bool /*md5*/) override {
    return false;
  }
  bool compute_key(const void* /*sample*/, rtps::InstanceHandle_t& /*key*/, bool /*md5*/) override {
    return false;
  }
};
#else
constexpr auto kTaken = ReturnCode_t::RETCODE_OK;

class OpaqueType : public fast::TopicDataType {
 public:
  explicit OpaqueType(const std::string& name) {
    setName(name.c_str());
    m_typeSize = 1024;
    m_isGetKeyDefined = false;
    auto_fill_type_object(false);
    auto_fill_type_information(false);
  }

  bool serialize(void* sample, rtps::SerializedPayload_t* payload) override { return pack(sample, *payload); }
  bool deserialize(rtps::SerializedPayload_t* payload, void* sample) override {
    return unpack(*payload, sample);
  }
  std::function<uint32_t()> getSerializedSizeProvider(void* sample) override {
    return [sample] { return size_of(sample); };
  }
  void* createData() override { return new std::string; }
  void deleteData(void* sample) override { delete static_cast<std::string*>(sample); }
  bool getKey(void* /*sample*/, rtps::InstanceHandle_t* /*key*/, bool /*md5*/) override { return false; }
};
#endif

class Printer : public fast::DataReaderListener {
 public:
  void on_data_available(fast::DataReader* reader) override {
    const std::lock_guard lock(printing_);
    std::string hex;
    for (fast::SampleInfo info; reader->take_next_sample(&hex, &info) == kTaken;) {
      if (info.valid_data)
        std::cout << reader->get_topicdescription()->get_name() << ' ' << hex << '\n' << std::flush;
    }
  }

 private:
  std::mutex printing_;
};

fast::DomainParticipant* join_on_loopback(uint32_t domain) {
  const auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
  udp->interfaceWhiteList = {"127.0.0.1"};
  udp->maxInitialPeersRange = 8;
  udp->receiveBufferSize = 1 << 20;
  rtps::Locator_t loopback;
  rtps::IPLocator::setIPv4(loopback, "127.0.0.1");
  fast::DomainParticipantQos qos;
  qos.transport().use_builtin_transports = false;
  qos.transport().user_transports = {udp};
  auto& builtin = qos.wire_protocol().builtin;
  builtin.metatrafficUnicastLocatorList.push_back(loopback);
  builtin.initialPeersList.push_back(loopback);
  builtin.readerHistoryMemoryPolicy = builtin.writerHistoryMemoryPolicy =
      rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  return fast::DomainParticipantFactory::get_instance()->create_participant(domain, qos);
}

// The profiles of rmw/qos_profiles.h: sensor data, the default, and the default made transient local.
template <typename Qos>
Qos profile(const std::string& name) {
  Qos qos;
  qos.reliability().kind =
      name == "best_effort" ? fast::BEST_EFFORT_RELIABILITY_QOS : fast::RELIABLE_RELIABILITY_QOS;
  qos.durability().kind =
      name == "latched" ? fast::TRANSIENT_LOCAL_DURABILITY_QOS : fast::VOLATILE_DURABILITY_QOS;
  qos.history().kind = fast::KEEP_LAST_HISTORY_QOS;
  qos.history().depth = name == "best_effort" ? 5 : 10;
  qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  qos.data_sharing().off();
  return qos;
}

}  // namespace

int main(int /*count*/, char** words) {
  fast::DomainParticipant* participant = join_on_loopback(std::stoi(words[1]));
  if (participant == nullptr) return 1;
  fast::Publisher* publisher = participant->create_publisher(fast::PUBLISHER_QOS_DEFAULT);
  fast::Subscriber* subscriber = participant->create_subscriber(fast::SUBSCRIBER_QOS_DEFAULT);
  Printer printer;
  std::map<std::string, fast::Topic*> topics;
  std::map<std::string, fast::DataWriter*> writers;
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  for (std::string verb, name, argument, delivery; std::cin >> verb >> name >> argument;) {
    if (verb == "send") {
      writers.at(name)->write(&argument);
      continue;
    }
    std::cin >> delivery;
    if (participant->find_type(argument).empty())
      fast::TypeSupport(new OpaqueType(argument)).register_type(participant);
    fast::Topic*& topic = topics[name];
    if (topic == nullptr) topic = participant->create_topic(name, argument, fast::TOPIC_QOS_DEFAULT);
    if (verb == "publish") {
      writers[name] = publisher->create_datawriter(topic, profile<fast::DataWriterQos>(delivery));
    } else {
      subscriber->create_datareader(topic, profile<fast::DataReaderQos>(delivery), &printer);
    }
  }
  participant->delete_contained_entities();
  fast::DomainParticipantFactory::get_instance()->delete_participant(participant);
}
