#include "lib/grid/image.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "lib/base/cancel.h"

namespace errand::grid {
namespace {

constexpr size_t kImageWord = sizeof(uint64_t);

// Fletcher's checksum, over 64-bit words.
struct TableHeader {
  uint64_t size = 0;
  uint64_t sum = 1;
  uint64_t sum_of_sums = 0;

  bool operator==(const TableHeader&) const = default;
};

TableHeader header_of(std::span<const std::byte> table) {
  constexpr size_t kPiece = size_t{1} << 20;
  TableHeader header{table.size()};
  const auto add = [&](size_t at, size_t size) {
    uint64_t word = 0;
    std::memcpy(&word, table.data() + at, size);
    header.sum += word;
    header.sum_of_sums += header.sum;
  };
  const size_t whole = table.size() - table.size() % kImageWord;
  for (size_t at = 0; at < whole;) {
    poll_cancel();
    for (const size_t end = std::min(whole, at + kPiece); at < end; at += kImageWord) add(at, kImageWord);
  }
  if (whole < table.size()) add(whole, table.size() - whole);
  return header;
}

size_t padding_after(size_t size) {
  return (kImageWord - size % kImageWord) % kImageWord;
}

}  // namespace

Image save_tables(ImageStore& store, const ImageParts& tables) {
  static constexpr std::array<std::byte, kImageWord> kZeros{};
  std::vector<TableHeader> headers(tables.size());
  std::ranges::transform(tables, headers.begin(), header_of);
  ImageParts parts{std::as_bytes(std::span(headers))};
  for (const auto& table : tables) {
    parts.push_back(table);
    parts.emplace_back(kZeros.data(), padding_after(table.size()));
  }
  return store.save(parts);
}

std::vector<std::span<std::byte>> tables_in(const Image& image, size_t count) {
  std::vector<std::span<std::byte>> tables;
  size_t at = count * sizeof(TableHeader);
  for (size_t i = 0; i < count; ++i) {
    if (at > image.size) return {};
    TableHeader header;
    std::memcpy(&header, image.data.get() + i * sizeof header, sizeof header);
    if (header.size > image.size - at) return {};
    tables.emplace_back(image.data.get() + at, header.size);
    if (header_of(tables.back()) != header) return {};
    at += header.size + padding_after(header.size);
  }
  return tables;
}

}  // namespace errand::grid
