#pragma once

#include <filesystem>
#include <string>

namespace errand::program {

// The program of that name that was built or installed with this one, or else the one on PATH.
inline std::string sibling_program(const std::string& name) {
  std::error_code unknown;
  const auto beside = std::filesystem::read_symlink("/proc/self/exe", unknown).replace_filename(name);
  return !unknown && std::filesystem::exists(beside, unknown) ? beside.string() : name;
}

}  // namespace errand::program
