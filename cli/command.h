#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace errand::cli {

// A wrong call, which exits with 2. Any other exception exits with 1.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Parameter {
  enum class Kind { positional, required, optional, flag };

  Kind kind;
  std::string name;
  std::string placeholder;
  std::string help;
  std::optional<std::string> fallback;
};

Parameter positional(std::string name, std::string help);
Parameter required_option(std::string name, std::string placeholder, std::string help);
Parameter option(std::string name, std::string placeholder, std::string help,
                 std::optional<std::string> fallback = std::nullopt);
Parameter flag(std::string name, std::string help);
// --encoding, for every command that reads a user's text file.
Parameter encoding_option();

// The values of a call, by parameter name ("FILE", "--floor"). A bad value throws UsageError.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::string> values) : values_(std::move(values)) {}

  // Whether a flag was given, or an option has a value.
  bool has(const std::string& name) const { return values_.contains(name); }
  const std::string& text(const std::string& name) const;
  const std::string& choice(const std::string& name, const std::vector<std::string>& allowed) const;
  double number(const std::string& name) const;
  double positive_number(const std::string& name) const;
  int64_t integer(const std::string& name, int64_t least, int64_t most) const;
  // Exactly `count` numbers with commas between them, such as X,Y,YAW.
  std::vector<double> numbers(const std::string& name, size_t count) const;
  // The value of --encoding for read_text; empty means "detect it".
  std::string encoding() const;

 private:
  std::map<std::string, std::string> values_;
};

struct Command {
  std::string name;  // One or two words: "view", "import map".
  std::string summary;
  std::string example;  // A whole call, shown by --help.
  std::vector<Parameter> parameters;
  std::function<void(const Arguments&)> run;
};

// A command's file defines one of these at namespace scope. Every command also takes --db.
struct Registration {
  explicit Registration(Command command);
};

const std::map<std::string, Command>& registered_commands();

}  // namespace errand::cli
