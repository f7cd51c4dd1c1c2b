#include "functions/rooms/room_finder_loader.h"

#include <fmt/core.h>

#include "errand_version.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "pg/module.h"

namespace errand::functions {
namespace {

const rooms::RoomFinder& load_room_finder() {
  const auto& finder = *static_cast<const rooms::RoomFinder*>(
      pg::library_symbol("$libdir/errand_rooms", "errand_room_finder"));
  if (std::string_view(finder.version) != kVersion) {
    throw Error(
        Fault::wrong_state,
        fmt::format("this connection uses errand {}, but {} is installed now", kVersion, finder.version),
        "Reconnect.");
  }
  *finder.cancel_hook = cancel_hook;
  return finder;
}

}  // namespace

const rooms::RoomFinder& room_finder() {
  static const rooms::RoomFinder& finder = load_room_finder();
  return finder;
}

}  // namespace errand::functions
