#pragma once

#include "lib/rooms/doors.h"
#include "lib/rooms/survey.h"

// The part of core that needs OpenCV, as a library of its own. OpenCV brings twenty others with it, and a
// backend that only plans should not wait for them.
namespace errand::rooms {

struct RoomFinder {
  // First in every release, since a backend may outlive an upgrade of the files.
  const char* version;
  void (**cancel_hook)();
  decltype(&rooms::survey) survey;
  decltype(&rooms::find_doors) find_doors;
};

extern "C" __attribute__((visibility("default"))) const RoomFinder errand_room_finder;

}  // namespace errand::rooms
