#include "lib/program/process.h"

#include <fmt/core.h>
#include <poll.h>

#include <cmath>
#include <csignal>
#include <cstdio>

#include "lib/base/error.h"
#include "lib/connection/server_error.h"
#include "lib/program/flags.h"

namespace errand::program {
namespace {

const char* program_name = "";
volatile std::sig_atomic_t stop_requested = 0;

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = 1; };
  action.sa_flags = SA_RESETHAND;  // A second signal ends the program at once.
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
}

void log_error(const char* message, const std::string& hint) {
  log(fmt::format("error: {}", message));
  if (!hint.empty()) log("hint: " + hint);
}

}  // namespace

void throw_if_stop_requested() {
  if (stop_requested != 0) throw StopRequested();
}

void sleep_for(double seconds) {
  if (seconds > 0) poll(nullptr, 0, static_cast<int>(std::ceil(std::fmin(seconds, 1e6) * 1000)));
}

void log(std::string_view text) {
  std::fputs(fmt::format("{}: {}\n", program_name, text).c_str(), stderr);
}

int run_main(const char* name, int argc, char** argv,
             const std::function<void(std::vector<std::string>)>& body) {
  program_name = name;
  catch_signals();
  try {
    body({argv + 1, argv + argc});
    return 0;
  } catch (const StopRequested&) {
    return 0;
  } catch (const UsageError& error) {
    log_error(error.what(), fmt::format("see {} --help", name));
    return 2;
  } catch (const connection::ServerError& error) {
    log_error(error.what(), error.hint());
  } catch (const Error& error) {
    log_error(error.what(), error.hint());
  } catch (const std::exception& error) {
    log_error(error.what(), "");
  }
  return 1;
}

}  // namespace errand::program
