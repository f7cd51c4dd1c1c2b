// The messages of VDA 5050 2.x, as far as errand uses them, and their JSON.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::vda5050 {

struct Header {
  int64_t id = 0;
  std::string version;
  std::string manufacturer;
  std::string serial_number;
};

struct Action {
  std::string type;
  std::string id;
  bool hard = false;  // nothing else may happen meanwhile
  std::map<std::string, std::string> parameters;
};

// With the edge that leads to it, which the first node of an order lacks.
struct Node {
  std::string id;
  int64_t sequence = 0;
  bool released = true;
  Point position;
  double tolerance = 0;
  double speed_limit = 0;  // 0 for none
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
};

struct ActionState {
  std::string id;
  std::string status;
  std::string result;

  bool has_ended() const { return status == "FINISHED" || status == "FAILED"; }
};

struct VehicleError {
  std::string type;
  bool fatal = false;
  std::string text;
  std::vector<std::string> references;  // the ids of the orders, actions and nodes that it is about

  bool is_about(const std::string& id) const { return std::ranges::count(references, id) > 0; }
};

struct State {
  std::string version;
  std::string order_id;
  int64_t order_update = 0;
  int64_t last_node_sequence = 0;
  bool has_way_left = false;
  bool driving = false;
  bool paused = false;
  bool field_violation = false;
  std::string operating_mode;
  std::string emergency_stop;
  std::optional<Position> position;                  // none unless the vehicle is localised
  std::optional<std::vector<std::string>> load_ids;  // none if the vehicle cannot tell
  std::vector<ActionState> actions;
  std::vector<VehicleError> errors;
};

struct Presence {
  std::string version;
  std::string connection_state;
};

class BadMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

std::string write_order(const Header& header, const Order& order);
std::string write_instant_action(const Header& header, const Action& action);

// These throw BadMessage.
State read_state(const std::string& payload);
Presence read_connection(const std::string& payload);
std::optional<Position> read_visualization(const std::string& payload);

}  // namespace errand::vda5050
