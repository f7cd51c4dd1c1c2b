#include "lib/sketch/drawing_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/base/cancel.h"

namespace errand::sketch {
namespace {

// A word, or a vertical stroke that hangs from one.
struct Anchor {
  const Token* token = nullptr;
  int landmark = kNoLandmark;
  bool continued = false;  // something on the next line is joined to it
};

Error dangling(const Token& stroke, Heading end) {
  return error_at(stroke.spot, fmt::format("dangling line: it has no landmark at its {} end", name_of(end)),
                  "Every line runs straight from one landmark to another.");
}

void refuse_stray_ink(const Token& token) {
  if (token.ink == Ink::letter || token.ink == Ink::across || token.ink == Ink::down) return;
  if (token.ink == Ink::corner) {
    throw error_at(token.spot, fmt::format("the corner or junction \"{}\" has no landmark", token.text),
                   "The robot turns only at landmarks. Put an id in its place.");
  }
  const auto lead = static_cast<unsigned char>(token.text.front());
  const bool printable = (lead > ' ' && lead < 0x7F) || (lead >= 0xC2 && token.text.size() > 1);
  throw error_at(token.spot,
                 printable ? fmt::format("unexpected character \"{}\"", token.text)
                           : fmt::format("unexpected byte 0x{:02X}", lead),
                 "A sketch holds ids of letters, digits and _, lines of - and |, and comments after #.");
}

class DrawingReader {
 public:
  explicit DrawingReader(SketchBuilder& builder) : builder_(builder) {}

  void read_line(const TokenLine& line) {
    std::vector<Anchor> anchors;
    const Token* stroke = nullptr;  // the horizontal line that awaits its east end
    const Token* previous = nullptr;
    for (const Token& token : line) {
      poll_cancel();
      refuse_stray_ink(token);
      if (stroke != nullptr && (token.ink == Ink::down || !token.is_near_previous()))
        throw dangling(*stroke, kEast);
      const bool follows_word =
          previous != nullptr && previous->ink == Ink::letter && token.is_near_previous();
      if (token.ink == Ink::down) {
        anchors.push_back({&token, hang(token)});
      } else if (token.ink == Ink::letter) {
        const Anchor word{&token, builder_.draw(token)};
        if (stroke != nullptr) builder_.join({anchors.back().landmark, kEast, word.landmark}, stroke->spot);
        if (follows_word) crowded_.insert(crowded_.end(), {anchors.back(), word});
        end_strokes_above(word);
        anchors.push_back(word);
        stroke = nullptr;
      } else if (stroke == nullptr) {
        if (!follows_word) throw dangling(token, kWest);
        stroke = &token;
      }
      previous = &token;
    }
    if (stroke != nullptr) throw dangling(*stroke, kEast);
    refuse_loose_ends();
    above_ = std::move(anchors);
  }

  void finish() const {
    refuse_loose_ends();
    // "Ward 3" and "7 eest 9" would otherwise pass as landmarks that nothing leads to.
    for (const Anchor& word : crowded_) {
      if (builder_.so_far()[word.landmark].is_joined()) continue;
      throw error_at(word.token->spot, fmt::format("\"{}\" is joined to nothing", word.token->text),
                     "An id is one word, such as Ward_3. A passage in words reads \"7 east 9\". "
                     "Comments start with #.");
    }
  }

 private:
  std::span<Anchor> directly_above(const Token& token) {
    const auto first =
        std::ranges::partition_point(above_, [&](const Anchor& a) { return a.token->right <= token.left; });
    return {first,
            std::find_if(first, above_.end(), [&](const Anchor& a) { return a.token->left >= token.right; })};
  }

  // The landmark at the top of a vertical stroke.
  int hang(const Token& stroke) {
    const std::span<Anchor> above = directly_above(stroke);
    if (above.empty()) throw dangling(stroke, kNorth);
    Anchor& top = above.front();
    if (std::exchange(top.continued, true)) {
      throw error_at(stroke.spot, fmt::format("contradiction: two lines leave \"{}\" to the south",
                                              builder_.so_far()[top.landmark].id));
    }
    return top.landmark;
  }

  void end_strokes_above(const Anchor& word) {
    for (Anchor& stroke : directly_above(*word.token)) {
      if (stroke.token->ink != Ink::down) continue;
      builder_.join({stroke.landmark, kSouth, word.landmark}, stroke.token->spot);
      stroke.continued = true;
    }
  }

  void refuse_loose_ends() const {
    for (const Anchor& anchor : above_) {
      if (anchor.token->ink == Ink::down && !anchor.continued) throw dangling(*anchor.token, kSouth);
    }
  }

  SketchBuilder& builder_;
  std::vector<Anchor> above_;
  std::vector<Anchor> crowded_;  // words with another word right beside them
};

}  // namespace

void read_drawing(std::span<const TokenLine> lines, SketchBuilder& builder) {
  DrawingReader reader(builder);
  for (const TokenLine& line : lines) reader.read_line(line);
  reader.finish();
}

}  // namespace errand::sketch
