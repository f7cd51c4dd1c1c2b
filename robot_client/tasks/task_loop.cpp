#include "robot_client/tasks/task_loop.h"

#include <fmt/core.h>

#include <cstdio>

#include "lib/base/error.h"
#include "lib/program/process.h"

namespace errand::client {
namespace {

// Notifications make it quicker; behind a pooler there are none.
constexpr double kPollEvery = 0.5;
constexpr double kFirstPollAfter = 0.05;
constexpr double kCheckDriverEvery = 1;

// Returns why the work failed, if it did. An interruption and a driver's fault pass through.
std::optional<std::string> failure_of(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const TaskFailed& failure) {
    return failure.what();
  } catch (const connection::ConnectionLost& lost) {
    throw Interrupted(lost.what());
  } catch (const connection::ServerError& error) {
    return error.what();
  } catch (const Error& error) {
    return error.what();
  }
}

bool is_handed_over(Robot& robot) {
  robot.session().beat();
  return robot.session()
      .fenced("SELECT errand.hand_over_task($1, $2, $3)",
              {robot.profile().name, robot.task().id, robot.task().token})
      .value()
      .boolean();
}

void carry_out_task(Robot& robot) {
  Session& session = robot.session();
  const Task task = robot.task();
  program::log(fmt::format("task {}: {} claimed", task.id, task.kind));
  try {
    const auto handler = robot.behaviour().tasks.find(task.kind);
    const std::optional<std::string> failure = handler == robot.behaviour().tasks.end()
                                                   ? "this client does no such tasks"
                                                   : failure_of(handler->second);
    if (failure) {
      robot.halt();
      if (is_handed_over(robot)) throw Interrupted(*failure + "; it is queued again");
    }
    // A fetch has already ended, with its drop.
    if (failure || task.kind != "fetch") {
      session.beat();
      session.write("finish_task", {failure});
    }
    fmt::print("task {} {}\n", task.id, failure ? "failed: " + *failure : "done");
    std::fflush(stdout);
  } catch (const Interrupted& interruption) {
    robot.halt();
    program::log(fmt::format("task {}: stopped, because {}", task.id, interruption.what()));
  }
  session.forget_task();
  session.beat();
}

void spend_idle_moment(Robot& robot) {
  if (!robot.behaviour().idle) return;
  try {
    const std::optional<std::string> failure = failure_of(robot.behaviour().idle);
    if (!failure) return;
    program::log(*failure);
  } catch (const Interrupted& interruption) {
    program::log(interruption.what());
  }
  robot.halt();
}

}  // namespace

void run_tasks(Robot& robot, bool until_idle) {
  Session& session = robot.session();
  program::Stopwatch idle;
  program::Stopwatch since_driver_heard;
  for (double pause = kFirstPollAfter;; pause = std::min(pause * 1.5, kPollEvery)) {
    if (session.claim()) {
      carry_out_task(robot);
      idle.restart();
      pause = kFirstPollAfter;
      continue;
    }
    spend_idle_moment(robot);
    if (until_idle &&
        !robot.db()
             .query("SELECT errand._work_may_come($1, $2)", {robot.profile().id, idle.seconds()})
             .value()
             .boolean()) {
      return;
    }
    if (since_driver_heard.seconds() >= kCheckDriverEvery) {
      robot.call(protocol::request("wait"));
      since_driver_heard.restart();
    }
    session.wait(pause);
  }
}

}  // namespace errand::client
