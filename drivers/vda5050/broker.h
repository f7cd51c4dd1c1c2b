#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

struct mosquitto;
struct mosquitto_message;

namespace errand::vda5050 {

struct BrokerAddress {
  std::string host = "localhost";
  int port = 1883;
  std::string user;
  std::string password;
  std::string ca_file;  // turns TLS on
};

struct Delivery {
  std::string topic;
  std::string payload;
};

// A connection to an MQTT broker. After a loss it reconnects and subscribes again by itself.
class Broker {
 public:
  // Throws if the broker cannot be reached or refuses.
  Broker(const BrokerAddress& address, std::vector<std::string> topics);

  bool connected();
  // At most once, as VDA 5050 asks: the caller repeats what is not acknowledged.
  void publish(const std::string& topic, const std::string& payload);
  // What has come in. Waits up to `seconds` if nothing has.
  std::vector<Delivery> receive(double seconds);

 private:
  struct Disconnect {
    void operator()(mosquitto* client) const;
  };

  // These run on libmosquitto's thread.
  static void on_connect(mosquitto* client, void* self, int refusal);
  static void on_disconnect(mosquitto* client, void* self, int cause);
  static void on_log(mosquitto* client, void* self, int level, const char* text);
  static void on_message(mosquitto* client, void* self, const mosquitto_message* message);

  std::vector<std::string> topics_;
  std::mutex mutex_;
  std::condition_variable news_;
  bool connected_ = false;
  std::string trouble_;
  std::vector<Delivery> inbox_;
  std::unique_ptr<mosquitto, Disconnect> client_;  // last, so that its thread ends first
};

}  // namespace errand::vda5050
