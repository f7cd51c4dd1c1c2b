// The messages of VDA 5050 2.x and 3.0, as far as errand uses them, and their JSON.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::vda5050 {

// Metres within which a vehicle counts as standing on a node: several times the error of its localisation.
constexpr double kStandingTolerance = 0.3;

struct Header {
  int64_t id = 0;
  std::string version;
  std::string manufacturer;
  std::string serial_number;
};

inline bool is_version_3(const std::string& version) {
  return version.starts_with("3.");
}

struct Action {
  std::string type;
  std::string id;
  bool hard = false;  // nothing else may happen meanwhile
  std::map<std::string, std::variant<std::string, double>> parameters;
};

struct Edge {
  std::string id;
  double speed_limit = 0;         // 0 for none
  std::optional<bool> backwards;  // none leaves it to the vehicle
};

struct Node {
  std::string id;
  int64_t sequence = 0;
  bool released = true;
  Point position;
  std::optional<double> heading;
  double tolerance = 0;
  Edge approach;  // the first node of a message has none
  std::vector<Action> actions;
};

struct Order {
  std::string id;
  int64_t update = 0;
  std::string map;
  std::vector<Node> nodes;
};

struct Position {
  std::string map;
  Pose pose;

  bool is_near(const std::string& other_map, Point point) const {
    return map == other_map && distance(pose.position(), point) <= kStandingTolerance;
  }
};

struct ActionState {
  std::string id;
  std::string status;
  std::string result;

  bool has_finished() const { return status == "FINISHED"; }
  bool has_ended() const { return has_finished() || status == "FAILED"; }
};

struct VehicleError {
  std::string type;
  std::string level;
  std::string text;
  std::vector<std::string> references;  // the ids of the orders, actions and nodes that it is about

  bool is_about(const std::string& id) const { return std::ranges::count(references, id) > 0; }
};

struct State {
  std::string version;
  int64_t header_id = 0;
  std::string timestamp;
  std::string order_id;
  int64_t order_update = 0;
  std::string last_node_id;  // may be of an earlier order
  bool has_way_left = false;
  bool has_base_left = false;
  bool driving = false;
  bool paused = false;
  bool field_violation = false;
  std::string operating_mode;
  std::string emergency_stop;
  std::optional<double> battery;  // from 0 to 1
  bool charging = false;
  std::optional<Position> position;                  // none unless the vehicle is localised
  std::optional<std::vector<std::string>> load_ids;  // none if the vehicle cannot tell
  std::vector<ActionState> actions;                  // instant ones too
  std::vector<VehicleError> errors;

  const ActionState* action(const std::string& id) const;
  const VehicleError* error_about(const std::string& id) const;
  const VehicleError* error_of_level(const std::string& level) const;
};

// What a vehicle can do. Many leave lists empty that the standard wants filled, so an empty one rules out
// nothing.
struct Factsheet {
  struct Ability {
    bool instant = false;
    std::set<std::string> parameters;
  };

  // For the numbers, 0 means that it does not say.
  double top_speed = 0;
  double order_interval = 0;  // least seconds between two orders
  size_t most_nodes = 0;      // that it holds at a time
  size_t id_length = 0;
  size_t load_id_length = 0;
  std::set<std::string> optional_fields;  // the last part of each name, in lower case
  std::map<std::string, Ability> actions;

  bool takes_field(std::string name) const;
  bool takes_action(const std::string& type) const { return actions.empty() || actions.contains(type); }
  bool takes_instant_action(const std::string& type) const {
    return actions.empty() || (actions.contains(type) && actions.at(type).instant);
  }
  bool takes_speed_limits() const { return takes_field("maxSpeed") || takes_field("maximumSpeed"); }
};

struct Presence {
  std::string version;
  std::string connection_state;
};

class BadMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Leaves out the optional fields and parameters that the vehicle does not take.
std::string write_order(const Header& header, const Order& order, const Factsheet& factsheet);
std::string write_instant_action(const Header& header, const Action& action);

// These throw BadMessage.
State read_state(const std::string& payload);
Factsheet read_factsheet(const std::string& payload);
Presence read_connection(const std::string& payload);
std::optional<Position> read_visualization(const std::string& payload);

}  // namespace errand::vda5050
