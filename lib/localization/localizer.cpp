// Multi-hypothesis localisation, after Jensfelt and Kristensen (2001): a few Kalman filters compete with
// each other and with "somewhere else", and a search of the whole floor proposes new ones while in doubt.
#include "lib/localization/localizer.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/localization/global_search.h"
#include "lib/localization/track.h"

namespace errand::localization {
namespace {

// Echoes are thinned to this spacing in metres, so that a wall counts by its length and near legs count
// little.
constexpr double kEchoSpacing = 0.12;
constexpr size_t kMostEchoes = 120;
constexpr size_t kFewestEchoes = 8;
constexpr double kNearestEcho = 0.05;
constexpr double kFarthestEcho = 40;
// Metres. UTM coordinates fit.
constexpr double kFarthestCoordinate = 1e8;

// Scans count as one view until the robot has moved or turned this far: a second look proves nothing.
constexpr Track::Spread kNewView{0.5, 0.5};
// Weights are log odds. A view adds this much for each unit of Fit::score().
constexpr double kViewWeight = 15;
// Scores that differ by less are alike, or two equal rooms would be told apart by noise in the end.
constexpr double kScoreNoise = 0.06;
// What a wrong place that the search missed is taken to score. A robot that is sure gets the lower bar, or it
// would lose its pose in any room whose walls are hidden.
constexpr double kChanceScore = 0.5;
constexpr double kChanceScoreWhileSure = 0.15;
// The odds against being elsewhere: when the search may end, and at most, since a robot may be carried off.
constexpr double kSettledWeight = -8;
constexpr double kCarriedOffWeight = -14;
// What a view that raises no doubt adds to those odds.
constexpr double kQuietViewWeight = 1;

// Shares of beams through walls: the most that noise explains, and that doors and moved things explain.
constexpr double kStrayThrough = 0.04;
constexpr double kDoubtfulThrough = 0.15;
// The whole floor is searched below the first score, and below the second with doubtful beams.
constexpr double kPoorScore = 0.25;
constexpr double kFairScore = 0.45;
// A fall of the score by this much from one scan to the next suggests being carried off, at these odds.
constexpr double kJolt = 0.45;
constexpr double kJoltedWeight = -7;
// Confidence falls to a half at this score, and at this spread in metres.
constexpr double kRefutedScore = -0.5;
constexpr double kRefutedScoreWidth = 0.08;
constexpr double kVagueMetres = 0.6;
constexpr double kVagueMetresWidth = 0.08;

// A given pose is taken at its word, or a cupboard would pass for the wall behind it. An error counts as
// slip.
constexpr Track::Spread kGivenSpread{0.1, 0.1};
constexpr Track::Spread kFoundSpread{0.08, 0.02};
// A fall of the score by this much suggests that the wheels slipped, and a gain as large proves it.
constexpr double kSlipGain = 0.15;
// A pose that no beam contradicts gives way only to the higher score, since furniture may line the walls.
constexpr double kConvincingScore = 0.8;
constexpr double kPlausibleScore = 0.3;

constexpr size_t kPlacesTried = 60;
constexpr size_t kMostHypotheses = 12;
// Hypotheses nearer than this are one.
constexpr Track::Spread kSamePlace{0.4, 0.2};
// A robot that stands is searched for again after this many scans, if this share of what it sees is new.
constexpr int kScansBetweenSearches = 5;
constexpr double kChangedShare = 0.25;
constexpr double kChangedMetres = 0.3;

struct Hypothesis {
  Track track;
  double past_weight = 0;  // from the views before this one
  Fit fit = {};
  bool is_new = false;  // found in this view
};

void check_pose(const Pose& pose) {
  require(std::abs(pose.x) < kFarthestCoordinate && std::abs(pose.y) < kFarthestCoordinate &&
              std::abs(pose.yaw) < kFarthestCoordinate,
          "a pose must be finite, and within 100000 km of the origin");
}

bool is_within(const Pose& a, const Pose& b, Track::Spread limit) {
  return distance(a.position(), b.position()) < limit.metres &&
         std::abs(wrap_angle(a.yaw - b.yaw)) < limit.radians;
}

double logistic(double x) {
  return 1 / (1 + std::exp(-x));
}

View view_of(const Scan& scan) {
  check_pose(scan.odometry);
  check_pose(scan.mount);
  require(std::abs(scan.first_angle) < kFarthestCoordinate && std::abs(scan.angle_step) < kFarthestCoordinate,
          "a scan's angles must be finite");
  View view{scan.mount.position(), {}};
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    const float range = scan.ranges[beam];
    if (!(range > kNearestEcho && range < kFarthestEcho && range < static_cast<float>(scan.max_range)))
      continue;
    const double angle = scan.mount.yaw + scan.first_angle + static_cast<double>(beam) * scan.angle_step;
    const Point echo = view.laser + Point{std::cos(angle), std::sin(angle)} * range;
    if (view.echoes.empty() || distance(echo, view.echoes.back()) >= kEchoSpacing)
      view.echoes.push_back(echo);
  }
  if (const size_t count = view.echoes.size(); count > kMostEchoes) {
    for (size_t i = 0; i < kMostEchoes; ++i) view.echoes[i] = view.echoes[i * count / kMostEchoes];
    view.echoes.resize(kMostEchoes);
  }
  return view;
}

bool has_changed(const View& before, const View& now) {
  const auto is_new = [&](Point echo) {
    return std::ranges::none_of(before.echoes,
                                [&](Point old) { return distance(old, echo) < kChangedMetres; });
  };
  return static_cast<double>(std::ranges::count_if(now.echoes, is_new)) >
         kChangedShare * static_cast<double>(now.echoes.size());
}

bool raises_doubt(const Fit& fit) {
  return fit.score() < (fit.through_walls > kDoubtfulThrough ? kFairScore : kPoorScore);
}

}  // namespace

class Localizer::Belief {
 public:
  explicit Belief(std::shared_ptr<const LikelihoodField> field) : field_(std::move(field)) {}

  void set_pose(const Pose& pose) {
    check_pose(pose);
    hypotheses_ = {{Track(field_->frame().origin.to_local(pose), kGivenSpread), 0, {.on_walls = 1}}};
    elsewhere_weight_ = kSettledWeight;
    elsewhere_score_.reset();
    odometry_.reset();
    searched_view_ = {};
    scans_since_search_ = kScansBetweenSearches;
    estimate_ = {};
  }

  Estimate update(const Scan& scan) {
    const View view = view_of(scan);
    move_to(scan.odometry);
    if (view.echoes.size() >= kFewestEchoes) {
      if (!hypotheses_.empty()) correct_leader(view);
      for (size_t i = 1; i < hypotheses_.size(); ++i) correct(hypotheses_[i], view);
      rank();
      if (wants_search(view)) search(view);
    }
    estimate_ = estimate();
    return estimate_;
  }

  std::optional<Pose> pose_at(const Pose& odometry) const {
    if (!estimate_.pose || !odometry_) return std::nullopt;
    return estimate_.pose->to_parent(odometry_->to_local(odometry));
  }

 private:
  void move_to(const Pose& odometry) {
    if (odometry_) {
      for (Hypothesis& hypothesis : hypotheses_) hypothesis.track.predict(odometry_->to_local(odometry));
      if (!is_within(view_began_, odometry, kNewView)) {
        end_view();
        view_began_ = odometry;
      }
    } else {
      view_began_ = odometry;
    }
    odometry_ = odometry;
  }

  void correct(Hypothesis& hypothesis, const View& view) const {
    poll_cancel();
    hypothesis.track.correct(*field_, view);
    hypothesis.fit = field_->fit(view, hypothesis.track.pose());
  }

  // Only the leader is given the benefit of slip, which takes a wide search.
  void correct_leader(const View& view) {
    Hypothesis& leader = hypotheses_.front();
    Hypothesis slipped = leader;
    const double last_score = leader.fit.score();
    correct(leader, view);
    const Fit fit = leader.fit;
    const bool has_fallen = fit.score() < last_score - kSlipGain;
    if (has_fallen || raises_doubt(fit)) {
      slipped.track.suspect_slip();
      correct(slipped, view);
      const double least = fit.through_walls > kStrayThrough ? kPlausibleScore : kConvincingScore;
      if (slipped.fit.score() > std::max(fit.score() + kSlipGain, least) &&
          slipped.fit.through_walls <= fit.through_walls + kStrayThrough)
        leader = slipped;
    }
    if (leader.fit.score() < last_score - kJolt && raises_doubt(leader.fit))
      elsewhere_weight_ = std::max(elsewhere_weight_, kJoltedWeight);
  }

  // What this view adds to the weight of a place with that score.
  double view_weight(double score) const {
    return kViewWeight * std::min(score + kScoreNoise - best_score_, 0.0);
  }
  double weight(const Hypothesis& hypothesis) const {
    return hypothesis.past_weight + view_weight(hypothesis.fit.score());
  }
  // Against the leader. Without a search, a view says nothing about other places.
  double elsewhere_odds() const {
    const Hypothesis& leader = hypotheses_.front();
    return elsewhere_weight_ + view_weight(elsewhere_score_.value_or(leader.fit.score())) - weight(leader);
  }

  // Puts the leader first, and drops those that have run into a better one.
  void rank() {
    best_score_ = -HUGE_VAL;
    for (const Hypothesis& hypothesis : hypotheses_)
      best_score_ = std::max(best_score_, hypothesis.fit.score());
    best_score_ = std::max(best_score_, elsewhere_score_.value_or(best_score_));
    std::ranges::stable_sort(hypotheses_, std::greater{}, [&](const Hypothesis& hypothesis) {
      return std::pair(weight(hypothesis), hypothesis.fit.score());
    });
    std::vector<Hypothesis> distinct;
    for (const Hypothesis& hypothesis : hypotheses_) {
      const auto same = std::ranges::find_if(distinct, [&](const Hypothesis& other) {
        return is_within(other.track.pose(), hypothesis.track.pose(), kSamePlace);
      });
      if (same == distinct.end()) {
        distinct.push_back(hypothesis);
      } else {
        same->past_weight = std::max(same->past_weight, hypothesis.past_weight);
        same->is_new = same->is_new && hypothesis.is_new;
      }
    }
    hypotheses_ = std::move(distinct);
  }

  void end_view() {
    if (!hypotheses_.empty()) {
      const Hypothesis& leader = hypotheses_.front();
      const double lead = weight(leader);
      const double quiet = elsewhere_score_ || raises_doubt(leader.fit) ? 0 : kQuietViewWeight;
      elsewhere_weight_ = std::clamp(elsewhere_odds() - quiet, kCarriedOffWeight, 0.0);
      for (Hypothesis& hypothesis : hypotheses_) {
        hypothesis.past_weight = weight(hypothesis) - lead;
        hypothesis.is_new = false;
      }
      // "Elsewhere" stands for these from now on.
      while (hypotheses_.size() > 1 &&
             (hypotheses_.size() > kMostHypotheses || hypotheses_.back().past_weight < elsewhere_weight_)) {
        elsewhere_weight_ = std::max(elsewhere_weight_, hypotheses_.back().past_weight);
        hypotheses_.pop_back();
      }
    }
    elsewhere_score_.reset();
  }

  bool wants_search(const View& view) {
    scans_since_search_ = std::min(scans_since_search_ + 1, kScansBetweenSearches);
    if (!hypotheses_.empty() && !raises_doubt(hypotheses_.front().fit) && elsewhere_weight_ <= kSettledWeight)
      return false;
    if (!elsewhere_score_) return true;
    return scans_since_search_ == kScansBetweenSearches && has_changed(searched_view_, view);
  }

  void search(const View& view) {
    if (!search_) search_.emplace(*field_);
    // An earlier search in this view is replaced, so that a robot that stands gathers no crowd of them.
    std::erase_if(hypotheses_, [](const Hypothesis& hypothesis) { return hypothesis.is_new; });
    for (const Pose& place : search_->likely_places(view, kPlacesTried)) {
      poll_cancel();
      Track track(place, kFoundSpread);
      track.correct(*field_, view);
      hypotheses_.push_back({track, elsewhere_weight_, field_->fit(view, track.pose()), true});
    }
    elsewhere_score_ = estimate_.pose ? kChanceScoreWhileSure : kChanceScore;
    rank();
    size_t found = 0;
    std::erase_if(hypotheses_, [&](const Hypothesis& hypothesis) {
      if (!hypothesis.is_new || ++found <= kMostHypotheses) return false;
      elsewhere_score_ = std::max(*elsewhere_score_, hypothesis.fit.score());
      return true;
    });
    searched_view_ = view;
    scans_since_search_ = 0;
  }

  Estimate estimate() const {
    if (hypotheses_.empty()) return {};
    const Hypothesis& leader = hypotheses_.front();
    double odds = std::exp(elsewhere_odds());
    for (const Hypothesis& hypothesis : hypotheses_) odds += std::exp(weight(hypothesis) - weight(leader));
    const double unrefuted = logistic((leader.fit.score() - kRefutedScore) / kRefutedScoreWidth);
    const double precise = logistic((kVagueMetres - leader.track.spread().metres) / kVagueMetresWidth);
    const double confidence = unrefuted * precise / odds;
    if (confidence < kSure) return {std::nullopt, confidence};
    return {field_->frame().origin.to_parent(leader.track.pose()), confidence};
  }

  std::shared_ptr<const LikelihoodField> field_;
  std::optional<GlobalSearch> search_;  // made when it is first needed
  std::vector<Hypothesis> hypotheses_;  // in the field's frame, the leader first
  double best_score_ = 0;
  // All places that are no hypothesis: their weight from past views, and their best score if this one was
  // searched.
  double elsewhere_weight_ = 0;
  std::optional<double> elsewhere_score_;

  std::optional<Pose> odometry_;
  Pose view_began_;  // by odometry
  View searched_view_;
  int scans_since_search_ = 0;
  Estimate estimate_;
};

std::shared_ptr<const LikelihoodField> likelihood_field(const grid::OccupancyGrid& map) {
  return std::make_shared<const LikelihoodField>(map);
}

Localizer::Localizer(std::shared_ptr<const LikelihoodField> field)
    : belief_(std::make_unique<Belief>(std::move(field))) {}
Localizer::Localizer(Localizer&&) noexcept = default;
Localizer& Localizer::operator=(Localizer&&) noexcept = default;
Localizer::~Localizer() = default;

void Localizer::set_pose(const Pose& pose) {
  belief_->set_pose(pose);
}

Estimate Localizer::update(const Scan& scan) {
  return belief_->update(scan);
}

std::optional<Pose> Localizer::pose_at(const Pose& odometry) const {
  return belief_->pose_at(odometry);
}

}  // namespace errand::localization
