#include <cctype>
#include <nlohmann/json.hpp>

#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {
namespace {

using nlohmann::json;

constexpr int kMaxDepth = 32;
constexpr size_t kMaxTextBytes = 500;
constexpr double kMaxCoordinate = 1e8;  // metres, as in the driver protocol
// What an order needs at most, for vehicles that limit the length of a message.
constexpr size_t kOrderHeaderBytes = 300;
constexpr size_t kNodeAndEdgeBytes = 600;

std::string lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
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

// Short and on one line, since it may end up in a log or in the database.
std::string text_or_empty(const json& object, const char* key) {
  std::string text = has(object, key) ? object.at(key).get<std::string>().substr(0, kMaxTextBytes) : "";
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' '; }, ' ');
  return text;
}

// Version 3 has renamed many fields.
const char* name_in(const json& object, const char* in_version_2, const char* in_version_3) {
  return object.contains(in_version_3) ? in_version_3 : in_version_2;
}

// An optional object or list, which is empty if it is absent.
const json& part(const json& object, const char* in_version_2, const char* in_version_3 = "") {
  static const json kNothing;
  const char* key = name_in(object, in_version_2, in_version_3);
  return object.contains(key) ? object.at(key) : kNothing;
}

const json::array_t& list_at(const json& object, const char* key) {
  return object.at(key).get_ref<const json::array_t&>();
}

std::optional<Position> position_in(const json& message) {
  const json& at = part(message, "agvPosition", "mobileRobotPosition");
  if (at.is_null() || !at.at(name_in(at, "positionInitialized", "localized")).get<bool>())
    return std::nullopt;
  const Pose pose{at.at("x"), at.at("y"), wrap_angle(at.at("theta"))};
  if (norm(pose.position()) > kMaxCoordinate) throw BadMessage("its position is out of range");
  return Position{text_or_empty(at, "mapId"), pose};
}

VehicleError error_from(const json& entry) {
  const std::string type = text_or_empty(entry, "errorType");
  VehicleError error{type, entry.at("errorLevel"), type, {}};
  if (has(entry, "errorDescription")) error.text += ": " + text_or_empty(entry, "errorDescription");
  for (const json& reference : part(entry, "errorReferences")) {
    const json& value = reference.at("referenceValue");
    error.references.push_back(value.is_string() ? value.get<std::string>() : value.dump());
  }
  return error;
}

ActionState action_state_from(const json& entry) {
  return {entry.at("actionId"), entry.at("actionStatus"),
          text_or_empty(entry, name_in(entry, "resultDescription", "actionResult"))};
}

State state_from(const json& message) {
  State state;
  state.version = message.at("version");
  state.header_id = message.value("headerId", int64_t{0});
  state.timestamp = text_or_empty(message, "timestamp");
  state.operating_mode = text_or_empty(message, "operatingMode");
  // While it starts up, nothing else that it says need be true.
  if (state.operating_mode == "STARTUP") return state;
  state.order_id = message.at("orderId");
  state.order_update = message.at("orderUpdateId");
  state.last_node_id = text_or_empty(message, "lastNodeId");
  for (const char* list : {"nodeStates", "edgeStates"}) {
    for (const json& ahead : list_at(message, list)) {
      state.has_way_left = true;
      state.has_base_left |= ahead.at("released").get<bool>();
    }
  }
  state.driving = message.at("driving");
  state.paused = has(message, "paused") && message.at("paused").get<bool>();
  const json& safety = message.at("safetyState");
  state.field_violation = safety.at("fieldViolation");
  state.emergency_stop = safety.at(name_in(safety, "eStop", "activeEmergencyStop"));
  const json& power = part(message, "batteryState", "powerSupply");
  if (const json& percent = part(power, "batteryCharge", "stateOfCharge"); percent.is_number()) {
    state.battery = std::clamp(percent.get<double>() / 100, 0.0, 1.0);
  }
  state.charging = part(power, "charging") == true;
  state.position = position_in(message);
  if (has(message, "loads")) {
    state.load_ids.emplace();
    for (const json& load : list_at(message, "loads"))
      state.load_ids->push_back(text_or_empty(load, "loadId"));
  }
  for (const json& action : list_at(message, "actionStates"))
    state.actions.push_back(action_state_from(action));
  for (const json& action : part(message, "instantActionStates"))
    state.actions.push_back(action_state_from(action));
  for (const json& error : list_at(message, "errors")) state.errors.push_back(error_from(error));
  return state;
}

double number_or_zero(const json& value) {
  return value.is_number() ? std::clamp<double>(value.get<double>(), 0, UINT32_MAX) : 0;
}

size_t count_or_zero(const json& value) {
  return static_cast<size_t>(number_or_zero(value));
}

size_t most_nodes_within(const json& array_lengths, size_t message_bytes) {
  size_t most = SIZE_MAX;
  for (const char* key : {"order.nodes", "state.nodeStates"}) {
    if (const size_t nodes = count_or_zero(part(array_lengths, key))) most = std::min(most, nodes);
  }
  for (const char* key : {"order.edges", "state.edgeStates"}) {
    if (const size_t edges = count_or_zero(part(array_lengths, key))) most = std::min(most, edges + 1);
  }
  if (message_bytes > kOrderHeaderBytes)
    most = std::min(most, (message_bytes - kOrderHeaderBytes) / kNodeAndEdgeBytes);
  return most == SIZE_MAX ? 0 : std::max<size_t>(most, 2);
}

Factsheet factsheet_from(const json& message) {
  Factsheet sheet;
  sheet.top_speed = number_or_zero(part(part(message, "physicalParameters"), "speedMax", "maximumSpeed"));
  const json& limits = part(message, "protocolLimits");
  const json& strings = part(limits, "maxStringLens", "maximumStringLengths");
  sheet.order_interval =
      number_or_zero(part(part(limits, "timing"), "minOrderInterval", "minimumOrderInterval"));
  sheet.id_length = count_or_zero(part(strings, "idLen", "maximumIdLength"));
  sheet.load_id_length = count_or_zero(part(strings, "loadIdLen", "maximumLoadIdLength"));
  sheet.most_nodes = most_nodes_within(part(limits, "maxArrayLens", "maximumArrayLengths"),
                                       count_or_zero(part(strings, "msgLen", "maximumMessageLength")));
  const json& features = part(message, "protocolFeatures");
  for (const json& field : part(features, "optionalParameters")) {
    const std::string name = field.at("parameter");
    sheet.optional_fields.insert(lower_case(name.substr(name.rfind('.') + 1)));
  }
  for (const json& action : part(features, "agvActions", "mobileRobotActions")) {
    Factsheet::Ability& ability = sheet.actions[action.at("actionType")];
    for (const json& scope : part(action, "actionScopes")) ability.instant |= scope == "INSTANT";
    for (const json& parameter : part(action, "actionParameters")) {
      ability.parameters.insert(parameter.at("key").get<std::string>());
    }
  }
  return sheet;
}

}  // namespace

const ActionState* State::action(const std::string& id) const {
  const auto found = std::ranges::find(actions, id, &ActionState::id);
  return found == actions.end() ? nullptr : &*found;
}

const VehicleError* State::error_about(const std::string& id) const {
  const auto found =
      std::ranges::find_if(errors, [&](const VehicleError& error) { return error.is_about(id); });
  return found == errors.end() ? nullptr : &*found;
}

const VehicleError* State::error_of_level(const std::string& level) const {
  const auto found = std::ranges::find(errors, level, &VehicleError::level);
  return found == errors.end() ? nullptr : &*found;
}

bool Factsheet::takes_field(std::string name) const {
  return optional_fields.empty() || optional_fields.contains(lower_case(std::move(name)));
}

Factsheet read_factsheet(const std::string& payload) {
  return read_with(payload, factsheet_from);
}

State read_state(const std::string& payload) {
  return read_with(payload, state_from);
}

Presence read_connection(const std::string& payload) {
  return read_with(payload, [](const json& message) {
    return Presence{message.at("version"), text_or_empty(message, "connectionState")};
  });
}

std::optional<Position> read_visualization(const std::string& payload) {
  return read_with(payload, position_in);
}

}  // namespace errand::vda5050
