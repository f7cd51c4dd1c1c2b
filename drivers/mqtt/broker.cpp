#include "drivers/mqtt/broker.h"

#include <fmt/core.h>
#include <mosquitto.h>
#include <pthread.h>

#include <chrono>
#include <stdexcept>
#include <utility>

namespace errand::mqtt {
namespace {

constexpr int kKeepAliveSeconds = 15;
constexpr std::chrono::seconds kConnectTimeout{5};
constexpr std::chrono::seconds kReconnectAfter{1};
constexpr int kPollMilliseconds = 500;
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
  mosquitto_log_callback_set(client, on_log);
  mosquitto_message_callback_set(client, on_message);
  check(mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1));
  if (!address.user.empty())
    check(mosquitto_username_pw_set(client, address.user.c_str(), address.password.c_str()));
  if (!address.ca_file.empty() && mosquitto_tls_set(client, address.ca_file.c_str(), nullptr, nullptr,
                                                    nullptr, nullptr) != MOSQ_ERR_SUCCESS) {
    throw refusal("cannot read " + address.ca_file);
  }
  const int status = mosquitto_connect(client, address.host.c_str(), address.port, kKeepAliveSeconds);
  if (!first_trouble_.empty()) throw refusal(first_trouble_);
  check(status);
  check(mosquitto_threaded_set(client, true));
  network_ = std::thread([this] { keep_connected(); });

  std::unique_lock lock(mutex_);
  news_.wait_for(lock, kConnectTimeout, [&] { return connected_ || !first_trouble_.empty(); });
  if (connected_) return;
  const std::string why = first_trouble_.empty() ? "it does not answer" : first_trouble_;
  lock.unlock();
  close();
  throw refusal(why);
}

Broker::~Broker() {
  close();
}

void Broker::close() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    news_.notify_all();
  }
  mosquitto_disconnect(client_.get());
  pthread_cancel(network_.native_handle());
  network_.join();
}

void Broker::Destroy::operator()(mosquitto* client) const {
  mosquitto_destroy(client);
}

// In place of libmosquitto's own loop, which ends for good on a TLS error or a refused login.
void Broker::keep_connected() {
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, nullptr);
  for (int status = MOSQ_ERR_SUCCESS;;) {
    for (bool is_last = false; status == MOSQ_ERR_SUCCESS && !is_last;) {
      {
        const std::lock_guard lock(mutex_);
        is_last = closing_;
      }
      status = mosquitto_loop(client_.get(), kPollMilliseconds, 1);
    }
    note_loss(mosquitto_strerror(status));
    if (std::unique_lock lock(mutex_); news_.wait_for(lock, kReconnectAfter, [&] { return closing_; }))
      return;
    // Connecting to a silent host takes minutes, which close() must be able to cut short.
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, nullptr);
    status = mosquitto_reconnect(client_.get());
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, nullptr);
  }
}

void Broker::note_loss(const char* why) {
  const std::lock_guard lock(mutex_);
  connected_ = false;
  if (first_trouble_.empty()) first_trouble_ = why;
  news_.notify_all();
}

void Broker::on_connect(mosquitto* client, void* self, int refusal) {
  Broker& broker = *static_cast<Broker*>(self);
  if (refusal != 0) return broker.note_loss(mosquitto_connack_string(refusal));
  for (const std::string& topic : broker.topics_) mosquitto_subscribe(client, nullptr, topic.c_str(), 1);
  const std::lock_guard lock(broker.mutex_);
  broker.connected_ = true;
  broker.news_.notify_all();
}

// A failed TLS handshake is told here and nowhere else.
void Broker::on_log(mosquitto* /*client*/, void* self, int level, const char* text) {
  if (level != MOSQ_LOG_ERR) return;
  Broker& broker = *static_cast<Broker*>(self);
  const std::lock_guard lock(broker.mutex_);
  if (broker.first_trouble_.empty()) broker.first_trouble_ = text;
  broker.news_.notify_all();
}

void Broker::on_message(mosquitto* /*client*/, void* self, const mosquitto_message* message) {
  if (message->payloadlen <= 0 || message->payloadlen > kMaxPayloadBytes) return;
  Broker& broker = *static_cast<Broker*>(self);
  const std::lock_guard lock(broker.mutex_);
  broker.inbox_.push_back({message->topic,
                           std::string(static_cast<const char*>(message->payload), message->payloadlen),
                           message->retain});
  broker.news_.notify_all();
}

bool Broker::connected() {
  const std::lock_guard lock(mutex_);
  return connected_;
}

void Broker::publish(const std::string& topic, const std::string& payload) {
  if (!connected()) return;
  mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(),
                    0, false);
}

std::vector<Delivery> Broker::receive(double seconds) {
  std::unique_lock lock(mutex_);
  news_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return !inbox_.empty(); });
  return std::exchange(inbox_, {});
}

}  // namespace errand::mqtt
