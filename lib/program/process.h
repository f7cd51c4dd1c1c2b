#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace errand::program {

// SIGINT or SIGTERM arrived. It is no std::exception, so that only run_main() catches it.
struct StopRequested {};

void throw_if_stop_requested();
// Sleeps, and wakes early on a signal.
void sleep_for(double seconds);

// One line on standard error, after the program's name.
void log(std::string_view text);

// Runs a program's body with its arguments, logs what it throws, and returns the exit status.
int run_main(const char* name, int argc, char** argv,
             const std::function<void(std::vector<std::string>)>& body);

}  // namespace errand::program
