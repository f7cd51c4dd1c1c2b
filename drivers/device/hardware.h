#pragma once

#include <optional>
#include <string>

namespace errand::device {

// What robots want of a door or a lift.
struct Request {
  bool open = false;
  std::optional<std::string> floor;  // for a lift

  bool operator==(const Request&) const = default;
};

struct State {
  bool is_open = false;
  std::optional<std::string> floor;           // where a lift's car is
  std::optional<std::string> out_of_service;  // why
};

// A door or a lift, as its controller sees it.
class Hardware {
 public:
  virtual ~Hardware() = default;

  // Nothing while it is too early to tell.
  virtual std::optional<State> state() = 0;
  // Called again and again, for as long as this controller is in charge.
  virtual void ask(const Request& request) = 0;
};

}  // namespace errand::device
