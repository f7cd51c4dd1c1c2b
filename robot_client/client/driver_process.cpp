#include "robot_client/client/driver_process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <system_error>

#include "lib/program/process.h"
#include "lib/program/stopwatch.h"

namespace errand::client {
namespace {

constexpr double kSecondsToStop = 3;

std::array<int, 2> open_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  return ends;
}

// Returns an errno. The child leads a process group, so that Ctrl-C reaches the client alone and so that
// whatever a shell has started can be ended with it.
int spawn_driver(std::vector<std::string> command, int input, int output, pid_t& process) {
  std::vector<char*> words(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t restored;
  sigemptyset(&restored);
  sigaddset(&restored, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &restored);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

void check_reply(const protocol::Message& reply) {
  const std::string status = reply.text("status");
  if (status != "done" && status != "working" && status != "blocked" && status != "failed") {
    throw protocol::ProtocolError("\"status\" must be done, working, blocked or failed");
  }
  if (reply.has("fault") && reply.flag("fault")) {
    throw DriverFault("the driver reports a fault: " + reply.text_or("reason", "it gave no reason"));
  }
}

}  // namespace

DriverProcess::DriverProcess(const std::vector<std::string>& command, double timeout_seconds)
    : timeout_seconds_(timeout_seconds) {
  const std::array<int, 2> requests = open_pipe();
  const std::array<int, 2> replies = open_pipe();
  const int error = spawn_driver(command, requests[0], replies[1], process_);
  close(requests[0]);
  close(replies[1]);
  to_driver_ = requests[1];
  from_driver_ = replies[0];
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + command.front());
  channel_ = {from_driver_, to_driver_};
}

DriverProcess::~DriverProcess() {
  close(to_driver_);
  close(from_driver_);
  for (const int signal : {SIGTERM, SIGKILL}) {
    if (!ends_within(signal == SIGTERM ? kSecondsToStop : 1)) kill(-process_, signal);
  }
  ends_within(1);
}

bool DriverProcess::ends_within(double seconds) {
  for (const program::Stopwatch waited; !wait_status_ && waited.seconds() < seconds;) {
    int status = 0;
    if (waitpid(process_, &status, WNOHANG) == 0) {
      program::sleep_for(0.005);
    } else {
      wait_status_ = status;
    }
  }
  return wait_status_.has_value();
}

std::optional<int> DriverProcess::exit_status() const {
  if (!wait_status_ || !WIFEXITED(*wait_status_)) return std::nullopt;
  return WEXITSTATUS(*wait_status_);
}

std::string DriverProcess::how_it_ended() {
  if (!ends_within(1)) return "closed its input or output";
  if (const std::optional<int> status = exit_status()) return fmt::format("exited with status {}", *status);
  return fmt::format("was killed by signal {}", WTERMSIG(wait_status_.value_or(0)));
}

protocol::Message DriverProcess::exchange(const protocol::Message& request) {
  const std::string op = request.text("op");
  try {
    channel_.write(request.dump(), timeout_seconds_);
    const std::optional<std::string> line = channel_.read(timeout_seconds_);
    if (!line)
      throw DriverFault(fmt::format("the driver did not answer {} within {:g} s", op, timeout_seconds_));
    protocol::Message reply = protocol::Message::parse(*line);
    check_reply(reply);
    return reply;
  } catch (const protocol::ChannelClosed&) {
    throw DriverFault(fmt::format("the driver {} before it answered {}", how_it_ended(), op));
  } catch (const protocol::ProtocolError& error) {
    throw DriverFault(fmt::format("the driver's answer to {} breaks the protocol: {}", op, error.what()));
  }
}

}  // namespace errand::client
