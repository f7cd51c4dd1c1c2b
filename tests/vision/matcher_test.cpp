#include "lib/vision/matcher.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <random>

#include "drivers/simulator/vision/render.h"
#include "lib/base/error.h"
#include "lib/vision/camera_offset.h"
#include "lib/vision/edges.h"

namespace errand::vision {
namespace {

// In a corridor 2 m wide along the x axis.
Picture corridor_view(const Pose& camera, uint64_t decor) {
  const auto wall_distance = [&camera](double heading) {
    const double across = std::sin(heading);
    return std::min(30.0, (1 - std::copysign(1.0, across) * camera.y) / std::abs(across));
  };
  return render_view(camera, wall_distance, decor);
}

// Keeps the bytes that its descriptors point at.
class Camera {
 public:
  Descriptor take(const Picture& picture) { return Descriptor(held_.emplace_back(describe(Frame(picture)))); }

  std::vector<Descriptor> drive(Pose from, double step, int frames, uint64_t decor = 1) {
    std::vector<Descriptor> taken;
    for (; std::ssize(taken) < frames; from.x += step) taken.push_back(take(corridor_view(from, decor)));
    return taken;
  }

 private:
  std::deque<std::vector<uint8_t>> held_;
};

Picture covered_lens() {
  std::mt19937 random(1);
  Picture picture{160, 120, std::vector<uint8_t>(size_t{160} * 120)};
  for (uint8_t& pixel : picture.pixels) pixel = random() % 12;
  return picture;
}

// 60 m at 0.1 m, which is enough for a global query to go by a shortlist.
const Appearance& taught_corridor() {
  static const Appearance kRoute(Camera().drive({}, 0.1, 600));
  return kRoute;
}

Match match_on(std::span<const Descriptor> window, int first = 0, int last = 599, double step = 1) {
  return match_window(window, std::vector{Stretch{&taught_corridor(), first, last, step}});
}

TEST(Descriptors, RefuseOtherBytes) {
  std::vector<uint8_t> bytes = describe(Frame(corridor_view({}, 1)));
  EXPECT_EQ(Descriptor(Descriptor(bytes).without_sidesteps()).view(0), Descriptor(bytes).view(kOwnView));
  EXPECT_THROW(Descriptor(Bytes(bytes).first(bytes.size() - 1)), Error);
  EXPECT_THROW(Descriptor(Bytes{}), Error);
  ++bytes[0];
  EXPECT_THROW(Descriptor{bytes}, Error);
}

TEST(Descriptors, LeaveOutTheRimAndWhatLiesBeyondTheFrame) {
  EXPECT_EQ(std::ranges::count(mask_of(Lens::plain, kOwnView), true), kCells);
  // A view from further right would need more of the right wall than the frame has.
  EXPECT_TRUE(mask_of(Lens::plain, kViews - 1)[kRows / 2]);
  EXPECT_FALSE(mask_of(Lens::plain, kViews - 1)[kCells - kRows / 2]);
  EXPECT_FALSE(mask_of(Lens::fisheye, kOwnView).front());
  EXPECT_TRUE(mask_of(Lens::fisheye, kOwnView)[(kCells + kRows) / 2]);
}

TEST(Appearances, GiveEveryFrameTheLensOfMost) {
  Camera camera;
  std::vector<Descriptor> frames = camera.drive({}, 0.1, 5);
  const Appearance all_plain(frames);
  const std::vector<uint8_t> mistaken = frames[2].without_sidesteps(Lens::fisheye);
  frames[2] = Descriptor(mistaken);
  EXPECT_EQ(Appearance(frames).pattern(2), all_plain.pattern(2));
  EXPECT_EQ(usual_lens(std::vector{frames[2], frames[2], frames[0]}), Lens::fisheye);
}

TEST(Matcher, PlacesAWindowFromBesideTheTaughtLineAtAnySpeed) {
  Camera camera;
  for (const double step : {0.07, 0.1, 0.14}) {
    for (const double end : {3.0, 21.3, 44.4, 59.0}) {
      const std::vector<Descriptor> window = camera.drive({end - 9 * step, 0.25, 0.05}, step, 10);
      const int frame = static_cast<int>(std::lround(end * 10));
      for (const Match& match : {match_on(window), match_on(window, frame - 15, frame + 5)}) {
        EXPECT_NEAR(match.frame, frame, 2) << step;
        EXPECT_GT(match.confidence, 0.9) << step << " " << end;
      }
    }
  }
}

TEST(Matcher, AnswersTheSameWithTheWorkOfEarlierWindows) {
  Camera camera;
  std::vector<Descriptor> drive = camera.drive({10, 0.3, 0.1}, 0.12, 30);
  drive[14] = camera.take(covered_lens());
  ProbeWindow kept;
  for (const int start : {0, 1, 2, 5, 5, 4, 20, 12}) {
    for (const int first : {110, 110 + 128}) {
      const std::vector stretches{Stretch{&taught_corridor(), first, first + 40}};
      const Match fresh = match_window(std::span(drive).subspan(start, 10), stretches);
      const Match again = match_window(std::span(drive).subspan(start, 10), stretches, &kept);
      EXPECT_EQ(std::pair(again.frame, again.confidence), std::pair(fresh.frame, fresh.confidence));
    }
  }
}

TEST(Matcher, IsSureOfTheLongestWindow) {
  Camera camera;
  const Match match = match_on(camera.drive({10, 0, 0}, 0.1, kLongestWindow), 290, 310);
  EXPECT_EQ(match.frame, 299);
  EXPECT_GT(match.confidence, 0.9);
}

TEST(Matcher, TakesFramesThatAreFarApartIfToldSo) {
  Camera camera;
  EXPECT_NEAR(match_on(camera.drive({20, 0, 0}, 0.5, 10), 0, 599, 5).frame, 245, 2);
}

TEST(Matcher, BridgesAShortGapAndGivesUpOnALongOne) {
  Camera camera;
  std::vector<Descriptor> window = camera.drive({30, 0, 0}, 0.1, 10);
  const Descriptor covered = camera.take(covered_lens());
  ASSERT_TRUE(covered.featureless());
  std::fill(window.begin() + 7, window.end(), covered);
  EXPECT_NEAR(match_on(window).frame, 309, 1);
  std::fill(window.begin() + 4, window.end(), covered);
  EXPECT_EQ(match_on(window).confidence, 0);
}

TEST(Matcher, TakesARepeatedFrameForNoMove) {
  Camera camera;
  const std::vector<Descriptor> frames = camera.drive({30, 0.2, 0}, 0.1, 4);
  const Match stuttering =
      match_on(std::vector{frames[0], frames[1], frames[1], frames[2], frames[3], frames[3], frames[3]});
  EXPECT_EQ(stuttering.frame, match_on(frames).frame);
  EXPECT_TRUE(frames[0].repeats(frames[0]));
  EXPECT_FALSE(frames[0].repeats(frames[1]));
}

TEST(Matcher, SeldomTakesAnotherCorridorOfTheSameStyleForItsOwn) {
  Camera camera;
  int answered = 0;
  for (uint64_t decor = 2; decor < 12; ++decor)
    answered += match_on(camera.drive({5, 0, 0}, 0.1, 10, decor)).confidence >= kLeastConfidence ? 1 : 0;
  EXPECT_LE(answered, 1);
}

TEST(Matcher, IsUnsureBetweenTwinsUnlessTheyLieInOnePlace) {
  Camera camera;
  const std::vector<Descriptor> frames = camera.drive({}, 0.1, 60);
  const Appearance one(frames);
  const Appearance twin(frames);
  std::vector<std::optional<Pose>> poses(frames.size());
  for (size_t i = 0; i < poses.size(); ++i) poses[i] = Pose{0.1 * static_cast<double>(i), 0, 0};
  const auto confidence = [&](int64_t twins_floor) {
    return match_window(
               std::span(frames).subspan(20, 10),
               std::vector<Stretch>{{&one, 0, 59, 1, 1, poses}, {&twin, 0, 59, 1, twins_floor, poses}})
        .confidence;
  };
  EXPECT_LT(confidence(2), kLeastConfidence);
  EXPECT_GT(confidence(1), 0.95);
}

TEST(CameraOffsets, GiveTheSidestepAndTheTurn) {
  Camera camera;
  for (const auto& [left, yaw] :
       {std::pair(-0.3, 0.0), {0.3, 0.0}, {0.0, -0.15}, {0.0, 0.15}, {-0.3, -0.15}}) {
    CameraOffset mean;
    for (int x = 0; x < 5; ++x) {
      const CameraOffset offset = find_offset(camera.take(corridor_view({x * 3.0, left, yaw}, 1)),
                                              camera.take(corridor_view({x * 3.0, 0, 0}, 1)));
      mean.sidestep += offset.sidestep / 5;
      mean.turn += offset.turn / 5;
    }
    EXPECT_NEAR(mean.sidestep, left, 0.1) << yaw;
    EXPECT_NEAR(mean.turn * kRenderedFieldOfView, yaw, 0.06) << left;
  }
}

}  // namespace
}  // namespace errand::vision
