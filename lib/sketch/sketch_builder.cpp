#include "lib/sketch/sketch_builder.h"

#include <fmt/core.h>

#include <span>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/sketch/layout.h"

namespace errand::sketch {
namespace {

constexpr int kMaxIdCharacters = 64;

std::string checked_key(const Token& word) {
  if (word.characters > kMaxIdCharacters) {
    throw error_at(word.spot, fmt::format("an id may have at most {} characters", kMaxIdCharacters), {},
                   Fault::over_limit);
  }
  std::string key = landmark_key(word.text);
  if (key.empty() || display_width(word.text) == 0) throw error_at(word.spot, "the id is invisible");
  return key;
}

}  // namespace

int SketchBuilder::add(const Token& word, std::optional<Spot> drawn_at) {
  std::string key = checked_key(word);
  try {
    return sketch_.add(std::string(word.text), std::move(key), drawn_at);
  } catch (const Error& error) {
    throw error_at(word.spot, error.what(), error.hint(), error.fault());
  }
}

int SketchBuilder::draw(const Token& word) {
  return add(word, Spot{word.spot.line, word.left + 1});
}

int SketchBuilder::mention(const Token& word) {
  const std::optional<int> known = sketch_.find(checked_key(word));
  return known ? *known : add(word, std::nullopt);
}

void SketchBuilder::join(const Passage& passage, Spot spot) {
  if (sketch_[passage.from].neighbours[passage.heading] == passage.to) return;
  try {
    sketch_.join(passage);
  } catch (const Error& error) {
    throw error_at(spot, error.what(), error.hint());
  }
  passages_.push_back(passage);
  passage_spots_.push_back(spot);
}

Sketch SketchBuilder::finish() && {
  if (fit_together(sketch_.size(), passages_)) return std::move(sketch_);
  size_t fitting = 0;
  for (size_t too_many = passages_.size(); too_many - fitting > 1;) {
    poll_cancel();
    const size_t count = (fitting + too_many) / 2;
    (fit_together(sketch_.size(), std::span(passages_).first(count)) ? fitting : too_many) = count;
  }
  const Passage& culprit = passages_[fitting];
  throw error_at(passage_spots_[fitting],
                 fmt::format("contradiction: by the other passages, \"{}\" cannot lie {} of \"{}\"",
                             sketch_[culprit.to].id, name_of(culprit.heading), sketch_[culprit.from].id),
                 "Passages are straight. Where one turns, give the corner a landmark.");
}

}  // namespace errand::sketch
