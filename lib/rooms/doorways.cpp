// A greedy choice among the proposed doorways, cheapest first and one for each jamb.
#include "lib/rooms/doorways.h"

#include <algorithm>
#include <optional>

#include "lib/base/cancel.h"
#include "lib/rooms/bucket_grid.h"
#include "lib/rooms/proposals.h"

namespace errand::rooms {
namespace {

// Two doorways at one jamb are in line if the cosine of the angle between them is below this.
constexpr double kInLineCosine = -0.7;
// The space beside a doorway is this many times wider than it, on one side at least. A pillar narrows a
// corridor too, so more is asked where no wall vouches for the line.
constexpr double kWideningAtWall = 1.2;
constexpr double kWideningElsewhere = 1.4;

// The proposals that were taken.
class Choice {
 public:
  explicit Choice(const PlanImage& walls) : walls_(walls), buckets_(walls, kJambSize) {}

  void add(const Proposal& proposal) {
    buckets_.add(chosen_.size(), proposal.line.a, proposal.line.b);
    chosen_.push_back(proposal);
    dropped_.push_back(false);
  }

  // Whether a doorway begins at the jamb. Two that lie in one line may share it, as a post.
  bool takes_jamb(Point jamb, Point far_end, bool count_doubtful = true) const {
    return std::ranges::any_of(buckets_.near(jamb), [&](size_t i) {
      const Doorway& other = chosen_[i].line;
      if (other.kind == Barrier::doubtful && !count_doubtful) return false;
      if (dropped_[i] || walls_.metres(jamb, nearest_on_segment(jamb, other.a, other.b)) > kJambSize)
        return false;
      const Point away = (other.a + other.b) * 0.5 - jamb;
      return dot(away, unit(far_end - jamb)) >= kInLineCosine * norm(away);
    });
  }

  // An early choice is dropped if later ones, which had no other way to go, account for its jambs.
  std::vector<Doorway> needed() {
    std::vector<Doorway> lines;
    for (size_t i = chosen_.size(); i-- > 0;) {
      poll_cancel();
      const auto [a, b, kind] = chosen_[i].line;
      const bool doubtful = kind == Barrier::doubtful;
      dropped_[i] = true;  // so that it does not account for itself
      dropped_[i] = takes_jamb(a, b, doubtful) &&
                    (chosen_[i].evidence == Evidence::one_end || takes_jamb(b, a, doubtful));
      if (!dropped_[i]) lines.push_back(chosen_[i].line);
    }
    return lines;
  }

 private:
  const PlanImage& walls_;
  BucketGrid buckets_;
  std::vector<Proposal> chosen_;
  std::vector<bool> dropped_;
};

// The proposal as it stands once the doorways chosen so far are shut, if it still does.
std::optional<Proposal> revised(Proposal proposal, const Choice& choice, const PlanImage& closed) {
  Doorway& line = proposal.line;
  if (choice.takes_jamb(line.a, line.b)) return std::nullopt;
  if (proposal.evidence != Evidence::one_end) {
    if (choice.takes_jamb(line.b, line.a) || !in_sight(closed, line.a, line.b)) return std::nullopt;
    if (proposal.evidence == Evidence::constriction && !constriction_is_doorway(closed, line))
      return std::nullopt;
  } else if (!closed.solid(line.b) || !in_sight(closed, line.a, line.b)) {
    const auto hit = closed.cast_from_wall(line.a, unit(line.b - line.a), closed.metres(line.a, line.b));
    if (!hit.found || hit.pixel == line.a) return std::nullopt;
    line.b = hit.pixel;
  }
  return proposal;
}

PlanImage with_shut(const PlanImage& plan, const std::vector<Doorway>& doorways) {
  PlanImage closed(plan.pixels().clone(), plan.pixel_size());
  for (const Doorway& line : doorways) closed.draw_wall(line.a, line.b);
  return closed;
}

}  // namespace

std::vector<Doorway> find_doorways(const PlanImage& walls, const WallFaces& faces,
                                   const std::vector<Doorway>& gaps) {
  const PlanImage completed = with_shut(walls, gaps);
  PlanImage closed = with_shut(completed, {});
  Choice choice(completed);
  for (const Proposal& proposal : propose_doorways(completed, faces)) {
    poll_cancel();
    if (const std::optional<Proposal> taken = revised(proposal, choice, closed)) {
      closed.draw_wall(taken->line.a, taken->line.b);
      choice.add(*taken);
    }
  }
  std::vector<Doorway> doorways = choice.needed();

  // With the doors beside it shut, a line across a corridor shows that it narrows nothing.
  closed = with_shut(completed, doorways);
  std::erase_if(doorways, [&](const Doorway& line) {
    poll_cancel();
    return widening(closed, line).second <=
           (line.kind == Barrier::wall ? kWideningAtWall : kWideningElsewhere);
  });
  return doorways;
}

}  // namespace errand::rooms
