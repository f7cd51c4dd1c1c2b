#include "drivers/protocol/line_channel.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cmath>

#include "drivers/protocol/message.h"
#include "lib/program/stopwatch.h"

namespace errand::protocol {
namespace {

constexpr size_t kMaxLineBytes = 1 << 20;

bool becomes_ready(int descriptor, short event, double seconds) {
  const program::Stopwatch waited;
  pollfd entry{descriptor, event, 0};
  for (;;) {
    const double left = std::clamp(seconds - waited.seconds(), 0.0, 1e6);
    const int ready = poll(&entry, 1, static_cast<int>(std::ceil(left * 1000)));
    if (ready >= 0 || errno != EINTR) return ready > 0;
  }
}

}  // namespace

std::optional<std::string> LineChannel::take_line() {
  buffer_.erase(0, buffer_.find_first_not_of(" \t\r\n"));
  const size_t end = buffer_.find('\n');
  if (end == std::string::npos) return std::nullopt;
  std::string line = buffer_.substr(0, end);
  buffer_.erase(0, end + 1);
  return line;
}

std::optional<std::string> LineChannel::read(double seconds) {
  const program::Stopwatch waited;
  for (bool first = true;; first = false) {
    if (auto line = take_line()) return line;
    if (buffer_.size() > kMaxLineBytes) throw ProtocolError("a line is longer than 1 MB");
    const double left = seconds - waited.seconds();
    if ((left <= 0 && !first) || !becomes_ready(input_, POLLIN, left)) return std::nullopt;
    std::array<char, 16384> chunk{};
    const ssize_t count = ::read(input_, chunk.data(), chunk.size());
    if (count == 0 || (count < 0 && errno != EINTR)) throw ChannelClosed();
    if (count > 0) buffer_.append(chunk.data(), static_cast<size_t>(count));
  }
}

void LineChannel::write(std::string line, double seconds) const {
  line += '\n';
  for (size_t sent = 0; sent < line.size();) {
    if (!becomes_ready(output_, POLLOUT, seconds)) throw ProtocolError("it does not read its input");
    // A pipe that is ready takes this much without blocking.
    const ssize_t count = ::write(output_, &line[sent], std::min<size_t>(line.size() - sent, PIPE_BUF));
    if (count < 0 && errno != EINTR) throw ChannelClosed();
    if (count > 0) sent += static_cast<size_t>(count);
  }
}

}  // namespace errand::protocol
