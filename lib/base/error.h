#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace errand {

// What went wrong, in terms a caller can act on. The server maps each to a SQLSTATE.
enum class Fault {
  bad_argument,  // 22023
  not_found,     // 42704
  ambiguous,     // 42725
  over_limit,    // 54000
  wrong_state,   // 55000
  damaged_data,  // XX001
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message, std::string hint = {})
      : std::runtime_error(message), fault_(fault), hint_(std::move(hint)) {}

  Fault fault() const { return fault_; }
  const std::string& hint() const { return hint_; }

 private:
  Fault fault_;
  std::string hint_;
};

inline void require(bool holds, const char* message) {
  if (!holds) throw Error(Fault::bad_argument, message);
}

}  // namespace errand
