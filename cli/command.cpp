#include "cli/command.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/io/encoding.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

std::map<std::string, Command>& command_registry() {
  static std::map<std::string, Command> commands;
  return commands;
}

UsageError wrong_value(const std::string& name, std::string_view wanted, const std::string& given) {
  return UsageError(fmt::format("{} takes {}, not \"{}\"", name, wanted, given));
}

}  // namespace

Parameter positional(std::string name, std::string help) {
  return {Parameter::Kind::positional, std::move(name), "", std::move(help), std::nullopt};
}

Parameter required_option(std::string name, std::string placeholder, std::string help) {
  return {Parameter::Kind::required, std::move(name), std::move(placeholder), std::move(help), std::nullopt};
}

Parameter option(std::string name, std::string placeholder, std::string help,
                 std::optional<std::string> fallback) {
  return {Parameter::Kind::optional, std::move(name), std::move(placeholder), std::move(help),
          std::move(fallback)};
}

Parameter flag(std::string name, std::string help) {
  return {Parameter::Kind::flag, std::move(name), "", std::move(help), std::nullopt};
}

Parameter encoding_option() {
  return option("--encoding", "NAME",
                "Encoding of the text, such as windows-1252 or shift-jis; else detected");
}

const std::string& Arguments::text(const std::string& name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) throw UsageError(fmt::format("{} is required", name));
  if (found->second.empty()) throw UsageError(fmt::format("{} is empty", name));
  return found->second;
}

const std::string& Arguments::choice(const std::string& name, const std::vector<std::string>& allowed) const {
  const std::string& given = text(name);
  if (std::ranges::find(allowed, given) == allowed.end()) {
    throw wrong_value(name, fmt::format("{}", fmt::join(allowed, " or ")), given);
  }
  return given;
}

double Arguments::number(const std::string& name) const {
  const std::optional<double> value = parse_number(text(name));
  if (!value) throw wrong_value(name, "a number", text(name));
  return *value;
}

double Arguments::positive_number(const std::string& name) const {
  const double value = number(name);
  if (value <= 0) throw wrong_value(name, "a number above 0", text(name));
  return value;
}

int64_t Arguments::integer(const std::string& name, int64_t least, int64_t most) const {
  const std::optional<int64_t> value = parse_integer(text(name));
  if (!value || *value < least || *value > most) {
    throw wrong_value(name, fmt::format("a whole number from {} to {}", least, most), text(name));
  }
  return *value;
}

std::vector<double> Arguments::numbers(const std::string& name, size_t count) const {
  const std::vector<std::string_view> parts = split(text(name), ',');
  std::vector<double> values;
  for (const std::string_view part : parts) {
    if (const std::optional<double> value = parse_number(part)) values.push_back(*value);
  }
  if (parts.size() != count || values.size() != count) {
    throw wrong_value(name, fmt::format("{} numbers with commas between them", count), text(name));
  }
  return values;
}

std::string Arguments::encoding() const {
  if (!has("--encoding")) return {};
  const std::string& name = text("--encoding");
  if (!is_known_encoding(name)) throw wrong_value("--encoding", "a name that `iconv -l` lists", name);
  return name;
}

Registration::Registration(Command command) {
  const std::string name = command.name;
  command_registry().emplace(name, std::move(command));
}

const std::map<std::string, Command>& registered_commands() {
  return command_registry();
}

}  // namespace errand::cli
