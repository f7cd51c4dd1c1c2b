#include "lib/program/flags.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>

#include "errand_version.h"

namespace errand::program {
namespace {

template <typename Number>
Number flag_number(const std::string& name, std::string_view text, const char* expected) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    throw UsageError(fmt::format("{} needs {}, not \"{}\"", name, expected, text));
  }
  return value;
}

}  // namespace

struct Flags::Parser {
  CLI::App app;

  CLI::Option* add(const std::string& name, const std::string& unit, const std::string& help,
                   const std::function<void(const std::string&)>& take) {
    const auto take_all = [take](const CLI::results_t& values) {
      for (const std::string& value : values) take(value);
      return true;
    };
    return app.add_option(name, take_all, help)->type_name(unit);
  }
};

Flags::Flags(const std::string& program, const std::string& summary, const std::string& footer)
    : parser_(std::make_unique<Parser>()) {
  parser_->app.name(program)->description(summary)->footer(footer);
  parser_->app.set_version_flag("--version", fmt::format("{} {}", program, kVersion));
}

Flags::~Flags() = default;

void Flags::add(const std::string& name, bool& value, const std::string& help) {
  parser_->app.add_flag_callback(
      name, [&value] { value = true; }, help);
}

void Flags::add(const std::string& name, const std::string& unit, std::string& value,
                const std::string& help) {
  parser_->add(name, unit, help, [&value](const std::string& text) { value = text; })->default_str(value);
}

void Flags::add(const std::string& name, const std::string& unit, double& value, const std::string& help) {
  parser_
      ->add(name, unit, help,
            [&value, name](const std::string& text) { value = flag_number<double>(name, text, "a number"); })
      ->default_str(value == 0 ? "" : fmt::format("{:g}", value));
}

void Flags::add(const std::string& name, const std::string& unit, int64_t& value, const std::string& help) {
  parser_
      ->add(name, unit, help,
            [&value, name](const std::string& text) {
              value = flag_number<int64_t>(name, text, "a whole number");
            })
      ->default_str(value == 0 ? "" : std::to_string(value));
}

void Flags::add(const std::string& name, const std::string& unit, std::vector<std::string>& values,
                const std::string& help) {
  parser_->add(name, unit, help, [&values](const std::string& text) { values.push_back(text); })->take_all();
}

bool Flags::parse(std::vector<std::string> arguments) {
  std::ranges::reverse(arguments);  // CLI11 takes them from the back.
  try {
    parser_->app.parse(std::move(arguments));
  } catch (const CLI::Success& answer) {
    parser_->app.exit(answer);
    return false;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  return true;
}

bool Flags::given(const std::string& name) const {
  return parser_->app.count(name) > 0;
}

std::vector<double> comma_numbers(const std::string& name, const std::string& text, size_t count) {
  std::vector<double> numbers;
  for (const std::string& part : CLI::detail::split(text, ',')) {
    numbers.push_back(flag_number<double>(name, part, "a number"));
  }
  if (numbers.size() != count) {
    throw UsageError(fmt::format("{} needs {} numbers with commas between, not \"{}\"", name, count, text));
  }
  return numbers;
}

}  // namespace errand::program
