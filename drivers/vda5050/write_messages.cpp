#include <fmt/chrono.h>

#include <chrono>
#include <nlohmann/json.hpp>

#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {
namespace {

using nlohmann::json;

constexpr double kHeadingTolerance = 0.1;  // radians

std::string timestamp() {
  using std::chrono::system_clock;
  const auto now = std::chrono::floor<std::chrono::milliseconds>(system_clock::now());
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(system_clock::to_time_t(now)),
                     now.time_since_epoch().count() % 1000);
}

// Some vehicles of version 2.0 spell two fields as 1.1 did. They get both spellings.
bool may_use_old_names(const Header& header) {
  return header.version.starts_with("2.0");
}

std::string with_header(const Header& header, json message) {
  message["headerId"] = header.id;
  message["timestamp"] = timestamp();
  message["version"] = header.version;
  message["manufacturer"] = header.manufacturer;
  message["serialNumber"] = header.serial_number;
  return message.dump(-1, ' ', false, json::error_handler_t::replace);
}

json action_as_json(const Action& action) {
  json parameters = json::array();
  for (const auto& [key, value] : action.parameters) {
    parameters.push_back(
        {{"key", key}, {"value", std::visit([](const auto& held) { return json(held); }, value)}});
  }
  return {{"actionType", action.type},
          {"actionId", action.id},
          {"blockingType", action.hard ? "HARD" : "NONE"},
          {"actionParameters", parameters}};
}

class OrderWriter {
 public:
  OrderWriter(const Header& header, const Factsheet& factsheet)
      : header_(header), factsheet_(factsheet), is_3_(is_version_3(header.version)) {}

  json node(const std::string& map, const Node& node) const {
    json position{{"x", node.position.x}, {"y", node.position.y}, {"mapId", map}};
    offer(position, "allowedDeviationXY",
          is_3_ ? json{{"a", node.tolerance}, {"b", node.tolerance}, {"theta", 0}} : json(node.tolerance));
    if (may_use_old_names(header_)) offer(position, "allowedDeviationXy", node.tolerance);
    if (node.heading && offer(position, "theta", wrap_angle(*node.heading))) {
      offer(position, "allowedDeviationTheta", kHeadingTolerance);
    }
    json actions = json::array();
    for (const Action& action : node.actions) actions.push_back(action_as_json(trimmed(action)));
    return {{"nodeId", node.id},
            {"sequenceId", node.sequence},
            {"released", node.released},
            {"nodePosition", position},
            {"actions", actions}};
  }

  json edge(const Node& from, const Node& to) const {
    json edge{{"edgeId", to.approach.id},
              {"sequenceId", from.sequence + 1},
              {"released", to.released},
              {"actions", json::array()}};
    if (!is_3_) edge.update({{"startNodeId", from.id}, {"endNodeId", to.id}});
    offer(edge, "length", distance(from.position, to.position));
    if (to.approach.speed_limit > 0 && factsheet_.takes_speed_limits()) {
      edge[is_3_ ? "maximumSpeed" : "maxSpeed"] = to.approach.speed_limit;
    }
    if (to.approach.backwards && offer(edge, "orientation", *to.approach.backwards ? std::numbers::pi : 0)) {
      offer(edge, "orientationType", "TANGENTIAL");
      offer(edge, is_3_ ? "reachOrientationBeforeEntering" : "rotationAllowed", is_3_);
    }
    return edge;
  }

 private:
  bool offer(json& object, const char* key, json value) const {
    const bool is_taken = factsheet_.takes_field(key);
    if (is_taken) object[key] = std::move(value);
    return is_taken;
  }

  Action trimmed(Action action) const {
    const auto ability = factsheet_.actions.find(action.type);
    if (ability == factsheet_.actions.end() || ability->second.parameters.empty()) return action;
    std::erase_if(action.parameters, [&](const auto& parameter) {
      return !ability->second.parameters.contains(parameter.first);
    });
    return action;
  }

  const Header& header_;
  const Factsheet& factsheet_;
  bool is_3_;
};

}  // namespace

std::string write_order(const Header& header, const Order& order, const Factsheet& factsheet) {
  const OrderWriter writer(header, factsheet);
  json nodes = json::array();
  json edges = json::array();
  for (size_t i = 0; i < order.nodes.size(); ++i) {
    nodes.push_back(writer.node(order.map, order.nodes[i]));
    if (i > 0) edges.push_back(writer.edge(order.nodes[i - 1], order.nodes[i]));
  }
  return with_header(
      header, {{"orderId", order.id}, {"orderUpdateId", order.update}, {"nodes", nodes}, {"edges", edges}});
}

std::string write_instant_action(const Header& header, const Action& action) {
  json message{{"actions", json::array({action_as_json(action)})}};
  if (may_use_old_names(header)) message["instantActions"] = json::array({action_as_json(action)});
  return with_header(header, message);
}

}  // namespace errand::vda5050
