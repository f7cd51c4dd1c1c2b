#include "functions/rooms/room_finder_loader.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "core/base/cancel.h"
#include "core/base/error.h"
#include "errand_version.h"

namespace errand::functions {
namespace {

const rooms::RoomFinder& load_room_finder() {
  Dl_info self{};
  if (dladdr(&cancel_hook, &self) == 0) throw Error(Fault::wrong_state, "errand cannot find its own library");
  const auto path = std::filesystem::path(self.dli_fname).replace_filename("errand_rooms.so");
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  const void* found = library != nullptr ? dlsym(library, "errand_room_finder") : nullptr;
  if (found == nullptr) {
    throw Error(Fault::wrong_state, fmt::format("errand's room finder cannot be loaded: {}", dlerror()),
                "Install errand on the server again.");
  }
  const auto& finder = *static_cast<const rooms::RoomFinder*>(found);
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
