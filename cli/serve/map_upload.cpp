// An upload goes through `errand import map` in a process of its own, so that a decoder that fails takes no
// one's login with it.
#include "cli/serve/map_upload.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <thread>

#include "cli/io/document.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

// A map's YAML has a few hundred bytes.
constexpr size_t kMostYamlBytes = 1 << 16;
constexpr std::chrono::minutes kLongestImport{10};
constexpr std::chrono::milliseconds kImportPoll{50};

class UploadFolder {
 public:
  UploadFolder() : path_((std::filesystem::temp_directory_path() / "errand-upload-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make a folder for the upload");
  }
  ~UploadFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  UploadFolder(const UploadFolder&) = delete;
  UploadFolder& operator=(const UploadFolder&) = delete;

  std::string file(std::string_view name) const { return fmt::format("{}/{}", path_, name); }
  // A message without this folder in its paths.
  std::string unmentioned(std::string message) const {
    const std::string prefix = file("");
    for (size_t at = 0; (at = message.find(prefix, at)) != std::string::npos;)
      message.erase(at, prefix.size());
    return message;
  }

 private:
  std::string path_;
};

// The YAML with the uploaded image in place of the one that it names, which could be any file of this
// machine. Only known keys are kept, each quoted and on its old line, to which messages point.
std::string with_uploaded_image(const Node& yaml) {
  if (yaml.kind() != Node::Kind::map || yaml.find("image") == nullptr) {
    throw yaml.error("this is not a ROS map's YAML, which names an image");
  }
  std::multimap<size_t, std::string> lines;
  for (const char* key : {"resolution", "origin", "mode", "negate", "free_thresh", "occupied_thresh"}) {
    const Node* value = yaml.find(key);
    if (value == nullptr) continue;
    const bool is_list = value->kind() == Node::Kind::list;
    std::vector<std::string> parts;
    for (const Node& part : is_list ? value->items() : std::span(value, 1))
      parts.push_back(json_string(part.text()));
    const std::string joined = fmt::format("{}", fmt::join(parts, ", "));
    lines.emplace(value->line(), fmt::format("{}: {}\n", key, is_list ? "[" + joined + "]" : joined));
  }
  std::string text;
  for (const auto& [number, line] : lines) {
    while (static_cast<size_t>(std::ranges::count(text, '\n')) + 1 < number) text += '\n';
    text += line;
  }
  return text + "image: image\n";
}

std::vector<char*> c_strings(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

// Runs this program again, with all that it prints going to `log`. Says whether it succeeded.
bool run_errand(std::vector<std::string> words, const std::string& password, const std::string& log) {
  // Other users can read a process's arguments, but not its environment.
  std::vector<std::string> environment{"PGPASSWORD=" + password};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("PGPASSWORD=")) environment.emplace_back(*entry);
  }
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  pid_t child = 0;
  const int failure = posix_spawn(&child, "/proc/self/exe", &files, nullptr, c_strings(words).data(),
                                  c_strings(environment).data());
  posix_spawn_file_actions_destroy(&files);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), "cannot start the import");

  const auto deadline = std::chrono::steady_clock::now() + kLongestImport;
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(child, &status, WNOHANG)) == 0) {
    if (std::chrono::steady_clock::now() > deadline) kill(child, SIGKILL);
    std::this_thread::sleep_for(kImportPoll);
  }
  if (ended < 0 || !WIFEXITED(status)) {
    throw Refusal(Status::unavailable,
                  fmt::format("The import broke off, or took over {} minutes.", kLongestImport.count()));
  }
  return WEXITSTATUS(status) == 0;
}

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char byte : text) word += byte == '\'' ? std::string("'\\''") : std::string(1, byte);
  return word + "'";
}

}  // namespace

std::string import_uploaded_map(const Credentials& credentials, const WebRequest& request) {
  const std::string floor = request.required("floor");
  const auto yaml_bytes = static_cast<size_t>(parse_integer(request.required("yaml_bytes")).value_or(0));
  if (yaml_bytes == 0 || yaml_bytes > kMostYamlBytes || yaml_bytes >= request.body.size()) {
    throw Refusal(Status::bad_request,
                  fmt::format("Send a YAML file of up to {} bytes, and its image.", kMostYamlBytes));
  }
  std::vector<std::string> options;
  if (request.optional("keep_unknown")) options.emplace_back("--keep-unknown");
  if (request.optional("keep_rooms")) options.emplace_back("--rooms=none");
  const std::string typed =
      fmt::format("\\! errand import map map.yaml --floor={} {}", shell_word(floor), fmt::join(options, " "));
  if (request.optional("preview")) options.emplace_back("--dry-run");

  // Decoding may take gigabytes, and the database makes imports take turns anyway.
  static std::mutex one_at_a_time;
  const std::unique_lock turn(one_at_a_time, std::try_to_lock);
  if (!turn) throw Refusal(Status::conflict, "Another map is being imported. Try again when it is done.");

  const UploadFolder folder;
  const std::string yaml = folder.file("map.yaml");
  try {
    write_file(yaml, request.body.substr(0, yaml_bytes));
    write_file(yaml, with_uploaded_image(parse_yaml(read_text(yaml, "", kMostYamlBytes), yaml)));
    write_file(folder.file("image"), request.body.substr(yaml_bytes));
  } catch (const Error& error) {
    throw Refusal(Status::bad_request, folder.unmentioned(error.what()));
  }
  options.insert(options.begin(), {"errand", "import", "map", yaml, "--floor=" + floor,
                                   "--db=" + check_password(credentials)});
  const bool succeeded = run_errand(options, credentials.password, folder.file("log"));
  const std::string report(trim(folder.unmentioned(read_text(folder.file("log"), ""))));
  if (!succeeded) throw Refusal(Status::bad_request, report);
  return fmt::format(R"({{"sql": {}, "report": {}}})", json_string(trim(typed)), json_string(report));
}

}  // namespace errand::cli
