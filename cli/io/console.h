#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

// Everything here goes to standard error. Results go to standard output with fmt::print.
namespace errand::cli {

void note(std::string_view message);
void warn(std::string_view message);
void report_failure(std::string_view message, std::string_view hint = {});

// "1 room", "3 rooms".
std::string counted(size_t count, std::string_view noun);

// A bar that shows on a terminal once a job has taken a moment, and leaves nothing behind. One that is
// made while another lives is part of that one's job, and does not show.
class Progress {
 public:
  // A `total` of 0 means that it is not known: only the count shows.
  Progress(std::string label, size_t total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void advance(size_t steps = 1);
  // Whether advance() would draw now, for a job whose steps are costly to count.
  bool is_due() const;

 private:
  std::string label_;
  size_t total_;
  size_t done_ = 0;
  bool shown_;
  std::chrono::steady_clock::time_point next_drawing_;
};

}  // namespace errand::cli
