#include "drivers/simulator/shared_world.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <system_error>

namespace errand::simulator {
namespace {

// A simulator owns a slot by locking the byte of that number. The kernel unlocks it at its death.
struct flock slot_lock(int first_slot, int count) {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  lock.l_start = first_slot;
  lock.l_len = count;
  return lock;
}

void check_call(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), "cannot share the simulated world");
}

}  // namespace

double real_time() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

SharedWorld::SharedWorld(const std::string& database_identity, int64_t robot_id, double radius)
    : name_(fmt::format("/errand-simulators-{}-{}", getuid(), database_identity)) {
  while (!take_slot()) close(descriptor_);
  check_call(ftruncate(descriptor_, sizeof(Memory)) == 0);
  void* mapped = mmap(nullptr, sizeof(Memory), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor_, 0);
  check_call(mapped != MAP_FAILED);
  memory_ = static_cast<Memory*>(mapped);

  me().space = 0;
  me().holds_until = 0;
  me().robot_id = robot_id;
  me().radius = radius;
  int used = memory_->slots_used;
  while (used <= slot_ && !memory_->slots_used.compare_exchange_weak(used, slot_ + 1)) {
  }
}

// False if the last simulator to leave removed the memory meanwhile.
bool SharedWorld::take_slot() {
  descriptor_ = shm_open(name_.c_str(), O_RDWR | O_CREAT, S_IRUSR | S_IWUSR);
  check_call(descriptor_ >= 0);
  for (slot_ = 0; slot_ < kSlots; ++slot_) {
    struct flock lock = slot_lock(slot_, 1);
    if (fcntl(descriptor_, F_OFD_SETLK, &lock) == 0) break;
  }
  struct stat status {};
  check_call(fstat(descriptor_, &status) == 0);
  if (status.st_nlink == 0) return false;
  if (slot_ == kSlots)
    throw std::runtime_error(fmt::format("a simulated world holds at most {} robots", kSlots));
  return true;
}

SharedWorld::~SharedWorld() {
  me().space = 0;
  if (!others_hold(0, kSlots)) shm_unlink(name_.c_str());
  munmap(memory_, sizeof(Memory));
  close(descriptor_);
}

bool SharedWorld::others_hold(int first_slot, int count) const {
  struct flock lock = slot_lock(first_slot, count);
  return fcntl(descriptor_, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

std::span<const SharedWorld::Member> SharedWorld::members() const {
  return {memory_->members, static_cast<size_t>(std::min<int>(memory_->slots_used, kSlots))};
}

void SharedWorld::publish(int64_t space, Point position) {
  if (me().space != space) me().space = 0;
  me().x = position.x;
  me().y = position.y;
  me().space = space;
}

std::vector<Disc> SharedWorld::others_near(int64_t space, Point position, double range) const {
  std::vector<Disc> discs;
  for (const Member& other : members()) {
    // The same id in another slot is this robot's earlier simulator, on its way out.
    if (other.space != space || other.robot_id == memory_->members[slot_].robot_id) continue;
    const Disc disc{{other.x, other.y}, other.radius};
    if (distance(position, disc.centre) >= range + disc.radius) continue;
    // One that holds the clock was alive a moment ago, which spares asking the kernel.
    if (other.holds_until > real_time() || others_hold(static_cast<int>(&other - memory_->members), 1))
      discs.push_back(disc);
  }
  return discs;
}

uint64_t SharedWorld::agree_on_seed(uint64_t offer) {
  uint64_t agreed = 0;
  return memory_->seed.compare_exchange_strong(agreed, offer) ? offer : agreed;
}

}  // namespace errand::simulator
