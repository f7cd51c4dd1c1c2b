#include "drivers/vda5050/broker.h"

#include <fmt/core.h>
#include <mosquitto.h>

#include <chrono>
#include <stdexcept>
#include <utility>

namespace errand::vda5050 {
namespace {

constexpr int kKeepAliveSeconds = 15;
constexpr std::chrono::seconds kConnectTimeout{5};
constexpr unsigned kLongestRetrySeconds = 4;
constexpr int kMaxPayloadBytes = 4 << 20;

}  // namespace

Broker::Broker(const BrokerAddress& address, std::vector<std::string> topics) : topics_(std::move(topics)) {
  const auto refusal = [&](std::string_view why) {
    return std::runtime_error(
        fmt::format("cannot connect to the MQTT broker at {}:{}: {}", address.host, address.port, why));
  };
  const auto check = [&](int status) {
    if (status != MOSQ_ERR_SUCCESS) throw refusal(mosquitto_strerror(status));
  };
  check(mosquitto_lib_init());
  client_.reset(mosquitto_new(nullptr, true, this));
  if (!client_) check(MOSQ_ERR_ERRNO);
  mosquitto* client = client_.get();
  mosquitto_connect_callback_set(client, on_connect);
  mosquitto_disconnect_callback_set(client, on_disconnect);
  mosquitto_log_callback_set(client, on_log);
  mosquitto_message_callback_set(client, on_message);
  check(mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1));
  check(mosquitto_reconnect_delay_set(client, 1, kLongestRetrySeconds, true));
  if (!address.user.empty())
    check(mosquitto_username_pw_set(client, address.user.c_str(), address.password.c_str()));
  if (!address.ca_file.empty() && mosquitto_tls_set(client, address.ca_file.c_str(), nullptr, nullptr,
                                                    nullptr, nullptr) != MOSQ_ERR_SUCCESS) {
    throw refusal("cannot read " + address.ca_file);
  }
  const int status = mosquitto_connect(client, address.host.c_str(), address.port, kKeepAliveSeconds);
  if (!trouble_.empty()) throw refusal(trouble_);
  check(status);
  check(mosquitto_loop_start(client));

  std::unique_lock lock(mutex_);
  news_.wait_for(lock, kConnectTimeout, [&] { return connected_ || !trouble_.empty(); });
  if (!connected_) throw refusal(trouble_.empty() ? "it does not answer" : trouble_);
}

void Broker::Disconnect::operator()(mosquitto* client) const {
  // While connected the thread first sends what is queued; while it is reconnecting it must be forced.
  mosquitto_loop_stop(client, mosquitto_disconnect(client) != MOSQ_ERR_SUCCESS);
  mosquitto_destroy(client);
}

void Broker::on_connect(mosquitto* client, void* self, int refusal) {
  Broker& broker = *static_cast<Broker*>(self);
  for (const std::string& topic : broker.topics_) mosquitto_subscribe(client, nullptr, topic.c_str(), 1);
  const std::lock_guard lock(broker.mutex_);
  broker.connected_ = refusal == 0;
  if (refusal != 0) broker.trouble_ = mosquitto_connack_string(refusal);
  broker.news_.notify_all();
}

void Broker::on_disconnect(mosquitto* /*client*/, void* self, int cause) {
  Broker& broker = *static_cast<Broker*>(self);
  const std::lock_guard lock(broker.mutex_);
  broker.connected_ = false;
  if (broker.trouble_.empty()) broker.trouble_ = mosquitto_strerror(cause);
  broker.news_.notify_all();
}

// A failed TLS handshake is told here and nowhere else.
void Broker::on_log(mosquitto* /*client*/, void* self, int level, const char* text) {
  if (level != MOSQ_LOG_ERR) return;
  Broker& broker = *static_cast<Broker*>(self);
  const std::lock_guard lock(broker.mutex_);
  if (broker.trouble_.empty()) broker.trouble_ = text;
  broker.news_.notify_all();
}

void Broker::on_message(mosquitto* /*client*/, void* self, const mosquitto_message* message) {
  if (message->payloadlen <= 0 || message->payloadlen > kMaxPayloadBytes) return;
  Broker& broker = *static_cast<Broker*>(self);
  const std::lock_guard lock(broker.mutex_);
  broker.inbox_.push_back(
      {message->topic, std::string(static_cast<const char*>(message->payload), message->payloadlen)});
  broker.news_.notify_all();
}

bool Broker::connected() {
  const std::lock_guard lock(mutex_);
  return connected_;
}

void Broker::publish(const std::string& topic, const std::string& payload) {
  mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(),
                    0, false);
}

std::vector<Delivery> Broker::receive(double seconds) {
  std::unique_lock lock(mutex_);
  news_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return !inbox_.empty(); });
  return std::exchange(inbox_, {});
}

}  // namespace errand::vda5050
