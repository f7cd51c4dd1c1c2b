#include <fmt/core.h>

#include "cli/recordings/bag.h"
#include "cli/recordings/raw_image.h"
#include "cli/vision/frame_source.h"

namespace errand::cli {
namespace {

class BagFrames : public FrameSource {
 public:
  BagFrames(const std::string& path, std::string topic)
      : choice_{{kImageType, kCompressedImageType}, "--topic", std::move(topic), {}},
        bag_(path, choice_.types) {}

  size_t expected() const override { return 0; }
  std::string name() const override {
    return fmt::format("{}, frame {}", camera_->where, camera_->messages - 1);
  }

  // Only the end shows which topics a bag has. Until then the first that fits is read, if no other turns up.
  std::optional<GreyImage> next() override {
    while (const std::optional<Message> message = bag_.next()) {
      if (!choice_.given.empty() && message->topic->name != with_leading_slash(choice_.given)) continue;
      if (camera_ == nullptr) camera_ = message->topic;
      if (message->topic != camera_) break;
      try {
        if (camera_->type == kImageType) return grey_of(decode_image(*message), name());
        return decode_photograph(std::string(decode_compressed_image(*message)), name());
      } catch (const Error&) {
        check_choice();  // It may be a depth camera that nobody asked for.
        throw;
      }
    }
    check_choice();
    return std::nullopt;
  }

 private:
  void check_choice() {
    while (bag_.next()) continue;
    bag_.topics().choose(choice_);
  }

  Topics::Choice choice_;
  Bag bag_;
  const Topic* camera_ = nullptr;
};

}  // namespace

std::unique_ptr<FrameSource> open_bag_frames(const std::string& path, const std::string& topic) {
  return std::make_unique<BagFrames>(path, topic);
}

}  // namespace errand::cli
