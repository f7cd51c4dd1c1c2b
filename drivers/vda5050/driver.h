#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "drivers/protocol/message.h"
#include "drivers/vda5050/command.h"
#include "drivers/vda5050/dispatch.h"
#include "drivers/vda5050/load_log.h"
#include "drivers/vda5050/path_order.h"
#include "drivers/vda5050/vehicle.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

struct DriverSettings {
  std::map<std::string, std::string> map_of_floor;  // a floor that is not listed is its own map id
  std::string station_type = "floor";
  std::string load_type = "EPAL";
  double top_speed = 0;  // 0 for the factsheet's
  double patience = 30;  // seconds for which an order may be held up
};

// Answers the calls of docs/driver-protocol.md with a VDA 5050 vehicle. driver.cpp has what all calls share,
// driving.cpp the calls that move it, and station_calls.cpp those for which it stands.
class Driver {
 public:
  Driver(Vehicle& vehicle, DriverSettings settings);

  protocol::Message answer(const protocol::Message& request);
  // Keeps up with the vehicle between calls.
  void tend(double seconds);
  // Cancels an order that is still in force, and waits briefly for the vehicle to stop.
  void shut_down();

 private:
  using Message = protocol::Message;
  // Looks at the vehicle's state and moves a call on. It runs again for as long as it replies working.
  using Step = std::function<Message()>;

  struct Job {
    Step step;
    std::optional<Command> stop_charging;
    program::Stopwatch age;
    program::Stopwatch since_unhindered;
    program::Stopwatch since_cancelling;
    std::optional<program::Stopwatch> since_suspicion;
    bool is_suspicious = false;  // in the present step
  };

  // The vehicle's own trouble: the task goes back to the queue.
  static Message passing_trouble(const std::string& reason);
  // The same, and the client exits.
  static Message fault(const std::string& reason);

  Message respond(const Message& request);
  void describe_vehicle(Message& reply);
  Message begin(Step step);
  Message carry_on();
  Message wait();
  std::string map_of(const std::string& floor) const;
  std::string floor_of(const std::string& map) const;
  double top_speed() const;

  // Each of these gives the reply for as long as the call cannot go on, and then nothing.
  std::optional<Message> await_availability();
  std::optional<Message> await_no_order();
  std::optional<Message> await_readiness_for_order();
  std::optional<Message> await_acceptance();
  bool may_be_on_its_way() const;
  // A vehicle may change its state piecemeal, so a bad sign counts only if it lasts.
  Message if_lasting(Message failure);

  Message hello(const Message& request);
  Message stop();
  Message follow(const Message& request);
  Message release(const Message& request);
  Message drive();
  Message held_up(const std::string& why);
  std::optional<std::string> why_not_drivable(const Path& path) const;

  Message handle_load(const Message& request);
  Message await_handling(const Action& action);
  Message dock();
  Message undock();
  Message set_pose(const Message& request);
  std::optional<Position> take_station();
  bool stands_at(const std::optional<Position>& station) const;
  void send_order_at(const Position& station, std::vector<Action> actions);

  Vehicle& vehicle_;
  DriverSettings settings_;
  Dispatch dispatch_;
  LoadLog loads_;

  Job job_;
  Message outcome_ = protocol::done();
  bool has_news_of_load_ = false;  // `outcome_` is a finished pick or drop that the client has not heard of
  bool must_cancel_ = false;       // the vehicle may have an order that no call looks after
  program::Stopwatch since_available_;
  std::string last_excuse_;

  std::string map_;  // of the floor on which the client believes the vehicle to be
  std::optional<PathOrder> path_;
  std::optional<Position> arrival_;   // where the last path ended
  std::optional<Position> reported_;  // where the client believes the vehicle to be
  std::string unexplained_failure_;   // the key of the last one
};

}  // namespace errand::vda5050
