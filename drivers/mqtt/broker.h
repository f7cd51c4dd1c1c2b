#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

struct mosquitto;
struct mosquitto_message;

namespace errand::mqtt {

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
  bool retained = false;  // the broker had stored it, so it may be of any age
};

// A connection to an MQTT broker. After a loss it reconnects and subscribes again by itself.
class Broker {
 public:
  // Throws if the broker cannot be reached or refuses.
  Broker(const BrokerAddress& address, std::vector<std::string> topics);
  Broker(const Broker&) = delete;
  Broker& operator=(const Broker&) = delete;
  // Sends what is queued first, if it is connected.
  ~Broker();

  bool connected();
  // At most once, and not at all while disconnected: the caller repeats what is not acknowledged.
  void publish(const std::string& topic, const std::string& payload);
  // What has come in. Waits up to `seconds` if nothing has.
  std::vector<Delivery> receive(double seconds);

 private:
  struct Destroy {
    void operator()(mosquitto* client) const;
  };

  void close();
  // These run on `network_`.
  void keep_connected();
  void note_loss(const char* why);
  static void on_connect(mosquitto* client, void* self, int refusal);
  static void on_log(mosquitto* client, void* self, int level, const char* text);
  static void on_message(mosquitto* client, void* self, const mosquitto_message* message);

  std::vector<std::string> topics_;
  std::mutex mutex_;
  std::condition_variable news_;
  bool connected_ = false;
  bool closing_ = false;
  std::string first_trouble_;
  std::vector<Delivery> inbox_;
  std::unique_ptr<mosquitto, Destroy> client_;
  std::thread network_;
};

}  // namespace errand::mqtt
