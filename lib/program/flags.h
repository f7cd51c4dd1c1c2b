#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

// What errand-robot and its drivers share as programs: flags, the log, signals and exit statuses.
namespace errand::program {

// A wrong call. The program exits with status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A command line. Each flag is tied to a variable that must outlive parse(); its value is the default.
class Flags {
 public:
  Flags(const std::string& program, const std::string& summary, const std::string& footer);
  ~Flags();

  void add(const std::string& name, bool& value, const std::string& help);
  void add(const std::string& name, const std::string& unit, std::string& value, const std::string& help);
  // Refuses what is not a finite number.
  void add(const std::string& name, const std::string& unit, double& value, const std::string& help);
  void add(const std::string& name, const std::string& unit, int64_t& value, const std::string& help);
  // May be repeated.
  void add(const std::string& name, const std::string& unit, std::vector<std::string>& values,
           const std::string& help);

  // False if it has answered --help or --version, and the program has no more to do.
  bool parse(std::vector<std::string> arguments);
  bool given(const std::string& name) const;

 private:
  struct Parser;
  std::unique_ptr<Parser> parser_;
};

// Reads a value such as "1.5,2,0.3" of the flag `name`.
std::vector<double> comma_numbers(const std::string& name, const std::string& text, size_t count);

}  // namespace errand::program
