// Turns the registered commands into a command line. No other file includes CLI11.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <new>

#include "cli/command.h"
#include "cli/io/console.h"
#include "errand_version.h"
#include "lib/base/error.h"
#include "lib/connection/server_error.h"

namespace errand::cli {
namespace {

constexpr int kExitFailure = 1;
constexpr int kExitWrongCall = 2;

// The first words of two-word commands.
struct CommandGroup {
  const char* name;
  const char* summary;
};
constexpr CommandGroup kCommandGroups[] = {
    {"import", "Read a file into the database"},
    {"export", "Write a file from the database"},
    {"map", "Build a floor's map from laser or sonar scans"},
};

Parameter database_option() {
  return option("--db", "CONNINFO", "Database name or libpq connection string; else PGHOST, PGDATABASE...");
}

void declare(CLI::App& app, const Parameter& parameter) {
  if (parameter.kind == Parameter::Kind::flag) {
    app.add_flag(parameter.name, parameter.help)->disable_flag_override();
    return;
  }
  CLI::Option* declared = app.add_option(parameter.name)->description(parameter.help);
  declared->type_name(parameter.placeholder)->required(parameter.kind != Parameter::Kind::optional);
  if (parameter.fallback) declared->default_str(*parameter.fallback);
}

void show_example(CLI::App& app, const std::string& example) {
  app.footer("Example:\n  " + example);
}

// The command's own parser, under its group's if its name has two words.
CLI::App& add_parser(CLI::App& root, const Command& command) {
  const size_t space = command.name.find(' ');
  if (space == std::string::npos) return *root.add_subcommand(command.name, command.summary);
  CLI::App* group = root.get_subcommand(command.name.substr(0, space));
  if (group->get_subcommands({}).empty()) show_example(*group, command.example);
  return *group->add_subcommand(command.name.substr(space + 1), command.summary);
}

std::map<const CLI::App*, const Command*> declare_commands(CLI::App& root) {
  declare(root, database_option());
  for (const CommandGroup& group : kCommandGroups) {
    declare(*root.add_subcommand(group.name, group.summary), database_option());
  }
  std::map<const CLI::App*, const Command*> commands;
  for (const auto& [name, command] : registered_commands()) {
    CLI::App& parser = add_parser(root, command);
    for (const Parameter& parameter : command.parameters) declare(parser, parameter);
    declare(parser, database_option());
    show_example(parser, command.example);
    commands[&parser] = &command;
  }
  return commands;
}

const CLI::App& innermost_parser(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? app : innermost_parser(*chosen.front());
}

std::string call_of(const CLI::App& parser) {
  const CLI::App* parent = parser.get_parent();
  return parent == nullptr ? parser.get_name() : call_of(*parent) + " " + parser.get_name();
}

Arguments collect_arguments(const CLI::App& parser, const Command& command) {
  std::map<std::string, std::string> values;
  for (const Parameter& parameter : command.parameters) {
    const CLI::Option* given = parser.get_option(parameter.name);
    if (given->count() > 0) {
      values[parameter.name] = given->results().back();
    } else if (parameter.fallback) {
      values[parameter.name] = *parameter.fallback;
    }
  }
  for (const CLI::App* level = &parser; level != nullptr; level = level->get_parent()) {
    if (level->count("--db") > 0) values.emplace("--db", level->get_option("--db")->results().back());
  }
  return Arguments(std::move(values));
}

UsageError missing_command(const CLI::App& parser) {
  std::vector<std::string> names;
  for (const CLI::App* below : parser.get_subcommands({})) names.push_back(below->get_name());
  return UsageError(fmt::format("say what to do: {}", fmt::join(names, ", ")));
}

int refuse_call(const CLI::App& root, std::string_view reason) {
  report_failure(reason, fmt::format("See `{} --help`.", call_of(innermost_parser(root))));
  return kExitWrongCall;
}

int run_command_line(int count, char** words) {
  CLI::App root("Reads maps, buildings and objects into an errand database, and writes them out.", "errand");
  root.set_version_flag("--version", fmt::format("errand {}", kVersion));
  root.require_subcommand(0, 1);
  root.get_formatter()->column_width(34);
  show_example(root, "errand import map office.yaml --floor L1");
  const auto commands = declare_commands(root);
  try {
    root.parse(count, words);
    const CLI::App& parser = innermost_parser(root);
    const auto chosen = commands.find(&parser);
    if (chosen == commands.end()) throw missing_command(parser);
    chosen->second->run(collect_arguments(parser, *chosen->second));
  } catch (const CLI::CallForHelp&) {
    const CLI::App& parser = innermost_parser(root);
    fmt::print("{}", parser.help(parser.get_parent() == nullptr ? "" : call_of(*parser.get_parent())));
  } catch (const CLI::Success& version) {
    fmt::print("{}\n", version.what());
  } catch (const CLI::ExtrasError&) {
    return refuse_call(root, fmt::format("not expected here: {}", fmt::join(root.remaining(true), " ")));
  } catch (const CLI::ParseError& error) {
    return refuse_call(root, error.what());
  } catch (const UsageError& error) {
    return refuse_call(root, error.what());
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output");
  }
  return 0;
}

}  // namespace
}  // namespace errand::cli

int main(int count, char** words) {
  using errand::cli::report_failure;
  try {
    return errand::cli::run_command_line(count, words);
  } catch (const std::bad_alloc&) {
    report_failure("out of memory");
  } catch (const errand::Error& error) {
    report_failure(error.what(), error.hint());
  } catch (const errand::connection::ServerError& error) {
    report_failure(
        error.detail().empty() ? error.what() : fmt::format("{}. {}", error.what(), error.detail()),
        error.hint());
  } catch (const std::exception& error) {
    report_failure(error.what());
  }
  return errand::cli::kExitFailure;
}
