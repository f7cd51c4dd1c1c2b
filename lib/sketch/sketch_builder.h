#pragma once

#include <vector>

#include "lib/sketch/sketch.h"
#include "lib/sketch/tokens.h"

namespace errand::sketch {

// Builds a sketch from tokens, so that whatever is wrong with it is reported with a line and column.
class SketchBuilder {
 public:
  // A landmark in a drawing, where each id may appear once.
  int draw(const Token& word);
  // A landmark in a line such as "7 east 9", which may be known already.
  int mention(const Token& word);
  void join(const Passage& passage, Spot spot);

  const Sketch& so_far() const { return sketch_; }
  // Throws if the passages cannot all be straight at once.
  Sketch finish() &&;

 private:
  int add(const Token& word, std::optional<Spot> drawn_at);

  Sketch sketch_;
  std::vector<Passage> passages_;
  std::vector<Spot> passage_spots_;
};

}  // namespace errand::sketch
