#include "cli/io/encoding.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "cli/io/code_page.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

using namespace std::string_view_literals;
using Converter = std::unique_ptr<void, decltype(&iconv_close)>;

constexpr const char* kEncodingHint =
    "Save the file as UTF-8, or name its encoding: --encoding windows-1252, shift-jis, windows-1251...";

struct ByteOrderMark {
  std::string_view bytes;
  const char* encoding;
};
// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
constexpr ByteOrderMark kByteOrderMarks[] = {{"\xEF\xBB\xBF"sv, "UTF-8"},
                                             {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                             {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                             {"\xFF\xFE"sv, "UTF-16LE"},
                                             {"\xFE\xFF"sv, "UTF-16BE"}};

Converter open_converter(const std::string& encoding) {
  // What people call Shift-JIS is Windows' form of it, in which a backslash stays a backslash.
  const std::string name = ascii_lower(encoding);
  const bool japanese = name == "shift-jis" || name == "shift_jis" || name == "shiftjis" || name == "sjis";
  iconv_t opened = iconv_open("UTF-8", japanese ? "CP932" : name.c_str());
  return {reinterpret_cast<intptr_t>(opened) == -1 ? nullptr : opened, &iconv_close};
}

struct Conversion {
  std::string text;  // Up to the first bad byte.
  bool complete = false;
};

Conversion convert(std::string& bytes, const std::string& encoding) {
  const Converter converter = open_converter(encoding);
  if (!converter) throw Error(Fault::bad_argument, fmt::format("this system cannot read {}", encoding));
  Conversion result;
  char* input = bytes.data();
  size_t input_left = bytes.size();
  std::string block(kMebibyte / 16, '\0');
  while (input_left > 0) {
    char* output = block.data();
    size_t room = block.size();
    const bool stuck =
        iconv(converter.get(), &input, &input_left, &output, &room) == SIZE_MAX && errno != E2BIG;
    result.text.append(block, 0, block.size() - room);
    if (stuck) return result;
  }
  result.complete = true;
  return result;
}

std::string with_plain_line_ends(std::string text) {
  if (text.find('\r') == std::string::npos) return text;
  size_t length = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      text[length++] = text[at];
    } else if (text[at + 1] != '\n' && text.compare(at + 1, 2, "\r\n") != 0) {  // CR CR LF is one end too.
      text[length++] = '\n';
    }
  }
  text.resize(length);
  return text;
}

size_t line_after(std::string_view text) {
  return 1 + static_cast<size_t>(std::ranges::count(with_plain_line_ends(std::string(text)), '\n'));
}

std::string convert_or_refuse(std::string& bytes, const std::string& encoding, std::string_view path) {
  Conversion conversion = convert(bytes, encoding);
  if (!conversion.complete) {
    throw file_error(path, line_after(conversion.text), fmt::format("not valid {}", encoding), kEncodingHint);
  }
  return std::move(conversion.text);
}

// In UTF-16 every other byte of digits, separators and line ends is zero.
const char* unmarked_utf16(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 4096);
  size_t zeros[2] = {0, 0};
  for (size_t at = 0; at < start.size(); ++at) zeros[at % 2] += start[at] == '\0' ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) * 16 < start.size()) return nullptr;
  if (zeros[1] > 4 * zeros[0]) return "UTF-16LE";
  return zeros[0] > 4 * zeros[1] ? "UTF-16BE" : nullptr;
}

void refuse_workbook(std::string_view bytes, std::string_view path) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw file_error(path, 0, "this is a workbook or an archive, not text", "Save the sheet as CSV.");
  }
}

void refuse_binary(std::string_view bytes, std::string_view path) {
  const size_t zero = bytes.find('\0');
  if (zero != std::string_view::npos) {
    throw file_error(path, line_after(bytes.substr(0, zero)), "this is not text: it holds a zero byte");
  }
}

std::string convert_detected(std::string& bytes, std::string_view path) {
  if (const char* utf16 = unmarked_utf16(bytes)) return convert_or_refuse(bytes, utf16, path);
  refuse_binary(bytes, path);
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) return std::move(bytes);
  Conversion utf8 = convert(bytes, "UTF-8");
  if (utf8.complete) return std::move(utf8.text);

  const size_t line = line_after(utf8.text);
  if (is_partly_utf8(bytes)) {
    throw file_error(path, line, "a byte here is not UTF-8, though other text in the file is", kEncodingHint);
  }
  Conversion western = convert(bytes, "WINDOWS-1252");
  Conversion japanese = convert(bytes, "CP932");
  const bool is_western = western.complete && reads_as_western(bytes);
  const bool is_japanese = japanese.complete && reads_as_japanese(bytes);
  if (is_western == is_japanese) {
    throw file_error(path, line,
                     is_western
                         ? "the encoding is ambiguous: it could be Windows-1252 or Shift-JIS"
                         : "the encoding is not UTF-8, and does not look like Windows-1252 or Shift-JIS",
                     kEncodingHint);
  }
  note(fmt::format("{} is not UTF-8; read as {} (--encoding overrides this)", path,
                   is_western ? "Windows-1252" : "Shift-JIS"));
  return std::move(is_western ? western.text : japanese.text);
}

}  // namespace

bool is_known_encoding(const std::string& name) {
  return open_converter(name) != nullptr;
}

std::string decode_text(std::string bytes, const std::string& encoding, std::string_view path) {
  refuse_workbook(bytes, path);
  std::string stated = encoding;
  for (const ByteOrderMark& mark : kByteOrderMarks) {
    if (!bytes.starts_with(mark.bytes)) continue;
    stated = mark.encoding;
    break;
  }
  std::string text = stated.empty() ? convert_detected(bytes, path) : convert_or_refuse(bytes, stated, path);
  refuse_binary(text, path);
  size_t start = 0;
  while (text.compare(start, 3, "\uFEFF") == 0) start += 3;
  text.erase(0, start);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark that DOS tools add.
  return with_plain_line_ends(std::move(text));
}

}  // namespace errand::cli
