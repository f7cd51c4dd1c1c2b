#include "robot_client/tasks/task_loop.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "lib/base/error.h"
#include "lib/program/process.h"
#include "robot_client/tasks/leisure.h"
#include "robot_client/tasks/task_kinds.h"

namespace errand::client {
namespace {

// Notifications make it quicker; behind a pooler there are none.
constexpr double kPollEvery = 2;
constexpr double kPauseAfterTrouble = 0.5;
constexpr double kFirstPollAfter = 0.05;
// A simulator's clock may run many times faster, and its robot is then asked for less often by that clock.
constexpr double kLongestSimulatedPoll = 4;
// A task that brings the robot trouble this often in a row is to blame for it.
constexpr int kMostTroubles = 10;

struct Failure {
  std::string reason;
  bool is_the_robots_own = false;
};

// An interruption and a driver's fault pass through.
std::optional<Failure> failure_of(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const TaskFailed& failure) {
    return Failure{failure.what()};
  } catch (const RobotTrouble& trouble) {
    return Failure{trouble.what(), true};
  } catch (const connection::ConnectionLost& lost) {
    throw Interrupted(lost.what());
  } catch (const connection::ServerError& error) {
    return Failure{error.what(), error.sqlstate() == api::kNotThere};
  } catch (const Error& error) {
    return Failure{error.what()};
  }
}

class TaskLoop {
 public:
  TaskLoop(Robot& robot, Locomotion& locomotion)
      : robot_(robot), locomotion_(locomotion), leisure_(robot, locomotion) {}

  void run(bool until_idle) {
    program::Stopwatch idle;
    for (double pause = kFirstPollAfter;;
         pause = std::min(pause * 1.5, robot_.driver_offers("idle") ? kLongestSimulatedPoll : kPollEvery)) {
      if (session_.claim()) {
        carry_out_task();
        idle.restart();
        pause = kFirstPollAfter;
        continue;
      }
      if (!spend_idle_moment()) continue;
      if (until_idle && !api::work_may_come(robot_.caller(), idle.seconds())) return;
      if (is_woken_within(pause)) leisure_.ask_again();
    }
  }

 private:
  // A wait ends early so that the driver is heard.
  bool is_woken_within(double seconds) {
    const program::Stopwatch waited;
    for (const double until = robot_.now() + seconds;
         robot_.now() < until && waited.seconds() < kPollEvery;) {
      if (robot_.wait(until - robot_.now(), kPollEvery) || session_.in_the_way()) return true;
    }
    return false;
  }

  void carry_out_task() {
    const api::Task task = robot_.task();
    program::log(fmt::format("task {}: {} claimed", task.id, task.kind));
    try {
      const std::optional<Failure> failure = failure_of([&] {
        const auto kind = std::ranges::find(task_kinds(), task.kind,
                                            [](const TaskKind& each) { return std::string(each.name); });
        if (kind == task_kinds().end()) throw TaskFailed("this client does no such tasks");
        leisure_.end();
        kind->carry_out(robot_, locomotion_);
      });
      if (failure) deal_with(*failure);
      const api::Outcome outcome = api::outcome_of(robot_.caller(), task.id);
      if (outcome.state == "done" || outcome.state == "failed") {
        fmt::print("task {} {}\n", task.id,
                   outcome.state == "done" ? "done" : "failed: " + outcome.reason.value_or(""));
        std::fflush(stdout);
      }
    } catch (const Interrupted& interruption) {
      robot_.halt();
      if (session_.has_task()) session_.report_pose();
      program::log(fmt::format("task {}: stopped, because {}", task.id, interruption.what()));
    }
    session_.forget_task();
    session_.beat();
  }

  void deal_with(const Failure& failure) {
    robot_.halt();
    session_.beat();
    if (failure.is_the_robots_own)
      troubles_ = std::exchange(troubled_task_, robot_.task().id) == robot_.task().id ? troubles_ + 1 : 1;
    const bool passes = failure.is_the_robots_own && troubles_ < kMostTroubles;
    if (!api::hand_over_task(robot_.caller(), passes ? std::optional(failure.reason) : std::nullopt))
      return api::finish_task(robot_.caller(), failure.reason);
    session_.forget_task();
    // Another robot gets the first chance, and this one time to recover.
    if (passes) robot_.wait(kPauseAfterTrouble * troubles_);
    throw Interrupted(failure.reason + "; it is queued again");
  }

  // False if a task has come meanwhile.
  bool spend_idle_moment() {
    try {
      const std::optional<Failure> failure = failure_of([&] { leisure_.spend_a_moment(); });
      if (!failure) return true;
      program::log(failure->reason);
    } catch (const Interrupted& interruption) {
      program::log(interruption.what());
    }
    robot_.halt();
    const bool has_task = session_.has_task();
    session_.forget_task();
    return !has_task;
  }

  Robot& robot_;
  Session& session_ = robot_.session();
  Locomotion& locomotion_;
  Leisure leisure_;
  api::Id troubled_task_ = 0;
  int troubles_ = 0;
};

}  // namespace

std::vector<std::string> kinds_of_task_for(const Robot& robot, const Locomotion& locomotion) {
  std::vector<std::string> names;
  for (const TaskKind& kind : task_kinds()) {
    if (kind.can_do(robot, locomotion)) names.emplace_back(kind.name);
  }
  return names;
}

void run_tasks(Robot& robot, Locomotion& locomotion, bool until_idle) {
  TaskLoop(robot, locomotion).run(until_idle);
}

}  // namespace errand::client
