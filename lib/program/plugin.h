#pragma once

#include <memory>
#include <vector>

#include "lib/program/flags.h"

namespace errand::program {

// A capability that adds itself to a program from a file of its own. The host is the client's Robot or
// the Simulation.
template <typename Host>
class Plugin {
 public:
  virtual ~Plugin() = default;

  virtual void add_flags(Flags& /*flags*/) {}
  // Called once the flags are read and the database is reached, before the driver's hello.
  virtual void attach(Host& host) = 0;

  static std::vector<std::unique_ptr<Plugin>>& all() {
    static std::vector<std::unique_ptr<Plugin>> plugins;
    return plugins;
  }

  // At namespace scope: const bool kRegistered = Mine::install<Mine>();
  template <typename Derived>
  static bool install() noexcept {
    all().push_back(std::make_unique<Derived>());
    return true;
  }
};

}  // namespace errand::program
