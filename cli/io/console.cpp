#include "cli/io/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace errand::cli {
namespace {

constexpr std::chrono::milliseconds kRedrawEvery{200};
constexpr size_t kBarWidth = 30;

bool bar_is_showing = false;
bool bar_is_taken = false;

void erase_bar() {
  if (bar_is_showing) std::fputs("\r\033[K", stderr);
  bar_is_showing = false;
}

// Messages quote users' files, whose control characters must not drive the terminal.
void print_message(std::string_view prefix, std::string_view message) {
  std::string line = fmt::format("{}{}\n", prefix, message);
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; }, '?');
  erase_bar();
  std::fputs(line.c_str(), stderr);
}

}  // namespace

void note(std::string_view message) {
  print_message("errand: ", message);
}

void warn(std::string_view message) {
  print_message("errand: warning: ", message);
}

void report_failure(std::string_view message, std::string_view hint) {
  print_message("errand: error: ", message);
  if (!hint.empty()) print_message("errand: hint: ", hint);
}

std::string counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

Progress::Progress(std::string label, size_t total)
    : label_(std::move(label)),
      total_(total),
      shown_(isatty(STDERR_FILENO) == 1 && !std::exchange(bar_is_taken, true)),
      next_drawing_(std::chrono::steady_clock::now() + kRedrawEvery) {}

Progress::~Progress() {
  if (!shown_) return;
  erase_bar();
  bar_is_taken = false;
}

bool Progress::is_due() const {
  return shown_ && std::chrono::steady_clock::now() >= next_drawing_;
}

void Progress::advance(size_t steps) {
  done_ += steps;
  if (!is_due()) return;
  next_drawing_ = std::chrono::steady_clock::now() + kRedrawEvery;
  if (total_ == 0) {
    fmt::print(stderr, "\r{} {}", label_, done_);
  } else {
    const std::string filled(kBarWidth * std::min(done_, total_) / total_, '#');
    fmt::print(stderr, "\r{} [{:<{}}] {}/{}", label_, filled, kBarWidth, done_, total_);
  }
  bar_is_showing = true;
}

}  // namespace errand::cli
