#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace errand::protocol {

// The other side closed its end.
class ChannelClosed : public std::runtime_error {
 public:
  ChannelClosed() : std::runtime_error("the other side closed the channel") {}
};

// Lines over a pair of file descriptors that it does not own. SIGPIPE must be ignored.
class LineChannel {
 public:
  LineChannel(int input, int output) : input_(input), output_(output) {}

  // The next line that is not blank, or nothing if none is complete within `seconds`.
  // Throws ProtocolError on a line of over a megabyte.
  std::optional<std::string> read(double seconds);
  // Throws ProtocolError if the other side takes nothing for `seconds`.
  void write(std::string line, double seconds = 3600) const;

 private:
  std::optional<std::string> take_line();

  int input_;
  int output_;
  std::string buffer_;
};

}  // namespace errand::protocol
