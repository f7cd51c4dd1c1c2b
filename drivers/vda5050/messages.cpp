#include "drivers/vda5050/messages.h"

#include <fmt/chrono.h>

#include <chrono>
#include <nlohmann/json.hpp>

namespace errand::vda5050 {
namespace {

using nlohmann::json;

constexpr int kMaxDepth = 32;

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

json actions_as_json(const std::vector<Action>& actions) {
  json list = json::array();
  for (const Action& action : actions) {
    json parameters = json::array();
    for (const auto& [key, value] : action.parameters) parameters.push_back({{"key", key}, {"value", value}});
    list.push_back({{"actionType", action.type},
                    {"actionId", action.id},
                    {"blockingType", action.hard ? "HARD" : "NONE"},
                    {"actionParameters", parameters}});
  }
  return list;
}

json node_as_json(const Header& header, const std::string& map, const Node& node) {
  json position{
      {"x", node.position.x}, {"y", node.position.y}, {"mapId", map}, {"allowedDeviationXY", node.tolerance}};
  if (may_use_old_names(header)) position["allowedDeviationXy"] = node.tolerance;
  return {{"nodeId", node.id},
          {"sequenceId", node.sequence},
          {"released", node.released},
          {"nodePosition", position},
          {"actions", actions_as_json(node.actions)}};
}

json edge_as_json(const Node& from, const Node& to) {
  json edge{{"edgeId", "to-" + to.id}, {"sequenceId", from.sequence + 1},
            {"released", to.released}, {"startNodeId", from.id},
            {"endNodeId", to.id},      {"length", distance(from.position, to.position)},
            {"actions", json::array()}};
  if (to.speed_limit > 0) edge["maxSpeed"] = to.speed_limit;
  return edge;
}

template <typename Reader>
auto read_with(const std::string& payload, Reader reader) {
  const auto refuse_depth = [](int depth, json::parse_event_t, const json&) {
    if (depth > kMaxDepth) throw BadMessage("it is nested too deeply");
    return true;
  };
  try {
    return reader(json::parse(payload, refuse_depth));
  } catch (const json::exception& error) {
    throw BadMessage(error.what());
  }
}

// Vehicles send null for optional fields, although the schemas do not allow it.
bool has(const json& object, const char* key) {
  return object.contains(key) && !object.at(key).is_null();
}

std::string text_or_empty(const json& object, const char* key) {
  return has(object, key) ? object.at(key).get<std::string>() : "";
}

const json::array_t& list_at(const json& object, const char* key) {
  return object.at(key).get_ref<const json::array_t&>();
}

std::optional<Position> position_in(const json& message) {
  if (!has(message, "agvPosition")) return std::nullopt;
  const json& at = message.at("agvPosition");
  if (!at.at("positionInitialized").get<bool>()) return std::nullopt;
  return Position{at.at("mapId"), {at.at("x"), at.at("y"), at.at("theta")}};
}

VehicleError error_from(const json& entry) {
  VehicleError error{entry.at("errorType"), entry.at("errorLevel") == "FATAL", entry.at("errorType"), {}};
  if (has(entry, "errorDescription")) error.text += ": " + text_or_empty(entry, "errorDescription");
  if (!has(entry, "errorReferences")) return error;
  for (const json& reference : list_at(entry, "errorReferences")) {
    const json& value = reference.at("referenceValue");
    if (value.is_string()) error.references.push_back(value);
  }
  return error;
}

State state_from(const json& message) {
  State state;
  state.version = message.at("version");
  state.order_id = message.at("orderId");
  state.order_update = message.at("orderUpdateId");
  state.last_node_sequence = message.at("lastNodeSequenceId");
  state.has_way_left = !list_at(message, "nodeStates").empty() || !list_at(message, "edgeStates").empty();
  state.driving = message.at("driving");
  state.paused = has(message, "paused") && message.at("paused").get<bool>();
  state.field_violation = message.at("safetyState").at("fieldViolation");
  state.operating_mode = message.at("operatingMode");
  state.emergency_stop = message.at("safetyState").at("eStop");
  state.position = position_in(message);
  if (has(message, "loads")) {
    state.load_ids.emplace();
    for (const json& load : list_at(message, "loads"))
      state.load_ids->push_back(text_or_empty(load, "loadId"));
  }
  for (const json& action : list_at(message, "actionStates")) {
    state.actions.push_back(
        {action.at("actionId"), action.at("actionStatus"), text_or_empty(action, "resultDescription")});
  }
  for (const json& error : list_at(message, "errors")) state.errors.push_back(error_from(error));
  return state;
}

}  // namespace

std::string write_order(const Header& header, const Order& order) {
  json nodes = json::array();
  json edges = json::array();
  for (size_t i = 0; i < order.nodes.size(); ++i) {
    nodes.push_back(node_as_json(header, order.map, order.nodes[i]));
    if (i > 0) edges.push_back(edge_as_json(order.nodes[i - 1], order.nodes[i]));
  }
  return with_header(
      header, {{"orderId", order.id}, {"orderUpdateId", order.update}, {"nodes", nodes}, {"edges", edges}});
}

std::string write_instant_action(const Header& header, const Action& action) {
  json message{{"actions", actions_as_json({action})}};
  if (may_use_old_names(header)) message["instantActions"] = actions_as_json({action});
  return with_header(header, message);
}

State read_state(const std::string& payload) {
  return read_with(payload, state_from);
}

Presence read_connection(const std::string& payload) {
  return read_with(payload, [](const json& message) {
    return Presence{message.at("version"), message.at("connectionState")};
  });
}

std::optional<Position> read_visualization(const std::string& payload) {
  return read_with(payload, position_in);
}

}  // namespace errand::vda5050
