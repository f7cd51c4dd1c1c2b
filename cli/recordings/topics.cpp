#include "cli/recordings/topics.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/console.h"
#include "cli/io/file.h"

namespace errand::cli {
namespace {

constexpr size_t kMostTopics = 65'536;

bool is_among(std::string_view type, const MessageTypes& types) {
  return std::ranges::find(types, type) != types.end();
}

std::string names_of(const std::vector<const Topic*>& topics) {
  std::string names;
  for (const Topic* topic : topics) names += (names.empty() ? "" : ", ") + topic->name;
  return names;
}

}  // namespace

std::string with_leading_slash(std::string_view name) {
  return (name.starts_with('/') ? "" : "/") + std::string(name);
}

Topic& Topics::add(std::string_view name, std::string_view type, std::string_view encoding) {
  if (topics_.size() > kMostTopics ||
      std::max({name.size(), type.size(), encoding.size()}) > kLongestTopicName) {
    throw file_error(path_, 0, "the list of topics is damaged");
  }
  Topic topic{with_leading_slash(name), std::string(type), std::string(encoding), {}};
  if (const size_t at = topic.type.find("/msg/"); at != std::string::npos) topic.type.erase(at, 4);
  topic.where = fmt::format("{}, {}", path_, topic.name);
  topic.wanted = is_among(topic.type, wanted_);
  return topics_.try_emplace({topic.name, topic.type, topic.encoding}, topic).first->second;
}

std::vector<const Topic*> Topics::of(const MessageTypes& types) const {
  std::vector<const Topic*> found;
  for (const auto& [key, topic] : topics_) {
    if (topic.messages > 0 && is_among(topic.type, types)) found.push_back(&topic);
  }
  return found;
}

const Topic& Topics::choose(const Choice& choice) const {
  std::vector<const Topic*> fitting = of(choice.types);
  const std::string kind = fmt::format("{}", fmt::join(choice.types, " or "));
  if (!choice.given.empty()) {
    const auto named = std::ranges::find(fitting, with_leading_slash(choice.given), &Topic::name);
    if (named == fitting.end()) throw refusal(fmt::format("it has no {} on {}", kind, choice.given));
    return **named;
  }
  if (fitting.empty()) throw refusal("it has no " + kind);
  if (fitting.size() == 1) return *fitting[0];
  const auto customary = std::ranges::find(fitting, choice.customary, &Topic::name);
  if (customary == fitting.end()) {
    throw refusal(fmt::format("several topics fit; choose with {}: {}", choice.flag, names_of(fitting)));
  }
  const Topic& chosen = **customary;
  fitting.erase(customary);
  note(fmt::format("{}: reading {}; {} chooses another: {}", path_, chosen.name, choice.flag,
                   names_of(fitting)));
  return chosen;
}

Error Topics::refusal(std::string_view reason) const {
  std::string list = topics_.empty() ? "It has no topics." : "Its topics:";
  for (const auto& [key, topic] : topics_) {
    list += fmt::format("\n  {}  {}, {}", topic.name, topic.type, counted(topic.messages, "message"));
  }
  return file_error(path_, 0, reason, list);
}

}  // namespace errand::cli
