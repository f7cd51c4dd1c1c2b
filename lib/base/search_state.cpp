#include "lib/base/search_state.h"

namespace errand {
namespace {

thread_local SearchState outer_search;
thread_local SearchState inner_search;
thread_local bool is_nested = false;

}  // namespace

SearchState::Nested::Nested() {
  is_nested = true;
}

SearchState::Nested::~Nested() {
  is_nested = false;
}

SearchState& SearchState::begin(size_t node_count) {
  SearchState& state = is_nested ? inner_search : outer_search;
  if (++state.search_ == UINT32_MAX >> 1) {
    state.labels_.clear();
    state.search_ = 1;
  }
  if (node_count > state.labels_.capacity()) state.labels_ = {};
  state.queue_.clear();
  state.allow(node_count);
  return state;
}

void SearchState::grow(size_t node_count) {
  constexpr size_t kPiece = 65536;
  if (node_count > labels_.capacity()) labels_.reserve(std::max(node_count, 2 * labels_.size()));
  while (labels_.size() < node_count) {
    poll_cancel();
    labels_.resize(std::min(node_count, labels_.size() + kPiece));
  }
}

std::vector<SearchState::Node> SearchState::trail(Node last) const {
  std::vector<Node> nodes;
  for (Node at = last; at != kNone; at = parent(at)) nodes.push_back(at);
  std::reverse(nodes.begin(), nodes.end());
  return nodes;
}

}  // namespace errand
