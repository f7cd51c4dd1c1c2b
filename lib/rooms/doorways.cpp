#include "lib/rooms/doorways.h"

#include <algorithm>
#include <optional>

#include "lib/base/cancel.h"
#include "lib/rooms/proposals.h"
#include "lib/rooms/vicinity.h"

namespace errand::rooms {
namespace {

// The proposals that were taken.
class Choice {
 public:
  explicit Choice(const PlanImage& walls) : walls_(walls), vicinity_(walls, kJambSize) {}

  void add(const Proposal& proposal) {
    vicinity_.add(chosen_.size(), proposal.line.a, proposal.line.b);
    chosen_.push_back(proposal);
    dropped_.push_back(false);
  }

  // Whether a doorway begins at the jamb. Two that lie in one line may share it, as a post.
  bool takes_jamb(Point jamb, Point far_end) const {
    return std::ranges::any_of(vicinity_.near(jamb), [&](size_t i) {
      const Doorway& other = chosen_[i].line;
      if (dropped_[i] || walls_.metres(jamb, nearest_on_segment(jamb, other.a, other.b)) > kJambSize)
        return false;
      const Point away = (other.a + other.b) * 0.5 - jamb;
      return dot(away, unit(far_end - jamb)) >= -0.7 * norm(away);
    });
  }

  // An early choice is dropped if later ones, which had no other way to go, account for its jambs.
  std::vector<Doorway> needed() {
    std::vector<Doorway> lines;
    for (size_t i = chosen_.size(); i-- > 0;) {
      poll_cancel();
      const auto [a, b] = chosen_[i].line;
      dropped_[i] = true;  // so that it does not account for itself
      dropped_[i] = takes_jamb(a, b) && (chosen_[i].evidence == Evidence::one_end || takes_jamb(b, a));
      if (!dropped_[i]) lines.push_back({a, b});
    }
    return lines;
  }

 private:
  const PlanImage& walls_;
  Vicinity vicinity_;
  std::vector<Proposal> chosen_;
  std::vector<bool> dropped_;
};

// The proposal as it stands once the doorways chosen so far are shut, if it still does.
std::optional<Proposal> revised(Proposal proposal, const Choice& choice, const PlanImage& closed) {
  Doorway& line = proposal.line;
  if (choice.takes_jamb(line.a, line.b)) return std::nullopt;
  if (proposal.evidence != Evidence::one_end) {
    if (choice.takes_jamb(line.b, line.a) || !in_sight(closed, line.a, line.b)) return std::nullopt;
    if (proposal.evidence == Evidence::pinch && !pinch_is_doorway(closed, line)) return std::nullopt;
  } else if (!closed.solid(line.b) || !in_sight(closed, line.a, line.b)) {
    const auto hit = closed.cast_from_wall(line.a, unit(line.b - line.a), closed.metres(line.a, line.b));
    if (!hit.found || hit.pixel == line.a) return std::nullopt;
    line.b = hit.pixel;
  }
  return proposal;
}

}  // namespace

std::vector<Doorway> find_doorways(const PlanImage& walls) {
  PlanImage closed(walls.pixels().clone(), walls.pixel_size());
  Choice choice(walls);
  for (const Proposal& proposal : propose_doorways(walls)) {
    poll_cancel();
    if (const std::optional<Proposal> taken = revised(proposal, choice, closed)) {
      closed.draw_wall(taken->line.a, taken->line.b);
      choice.add(*taken);
    }
  }
  std::vector<Doorway> doorways = choice.needed();

  // With the doors beside it shut, a line across a corridor shows that it narrows nothing.
  closed = PlanImage(walls.pixels().clone(), walls.pixel_size());
  for (const Doorway& line : doorways) closed.draw_wall(line.a, line.b);
  std::erase_if(doorways, [&](const Doorway& line) {
    poll_cancel();
    return widening(closed, line).second <= 1.2;
  });
  return doorways;
}

}  // namespace errand::rooms
