#pragma once

namespace errand {

// The server installs a hook that throws when the query was cancelled.
inline void (*cancel_hook)() = nullptr;

// Long loops call this every few milliseconds at the least. It costs a call and a load.
inline void poll_cancel() {
  if (cancel_hook != nullptr) cancel_hook();
}

}  // namespace errand
