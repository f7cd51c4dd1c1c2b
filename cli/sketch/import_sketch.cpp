#include <fmt/core.h>

#include "cli/command.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/world/import.h"
#include "lib/connection/server_error.h"
#include "lib/sketch/parser.h"

namespace errand::cli {
namespace {

void import_sketch(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
  const std::string& name = arguments.text("--name");
  // In UTF-16 a sketch takes up to twice its size, and the server checks the exact limit.
  const std::string drawing = read_text(path, arguments.encoding(), 2 * sketch::kMaxSketchBytes);
  Import run(arguments);
  connection::Connection& db = run.db();
  run.watch(
      "SELECT 'landmark', landmark, landmark, (east, south) FROM errand.landmarks WHERE sketch = $1 ORDER BY "
      "2",
      {name}, {"passages"});
  try {
    db.query("SELECT errand.add_sketch($1, $2, replace => true)", {name, drawing});
  } catch (const connection::ServerError& error) {
    if (!std::string_view(error.what()).starts_with("line ")) throw;
    throw Error(Fault::bad_argument, fmt::format("{}, {}", path, error.what()), error.hint());
  }
  const connection::Row read = db.query(
      "SELECT count(*), count(east) + count(south), errand.sketch_text($1) FROM errand.landmarks WHERE "
      "sketch = $1",
      {name})[0];
  run.finish(fmt::format("{}: {}, {}\n{}", name, counted(read[0].integer(), "landmark"),
                         counted(read[1].integer(), "passage"), read[2].text()));
}

const Registration kImportSketch{
    {"import sketch",
     "Read a rough sketch of landmarks and passages, and print it as it was understood",
     "errand import sketch ward.txt --name ward",
     {positional("FILE", "A text drawing, or lines such as \"7 east 9\""),
      required_option("--name", "N", "The sketch's name; one that exists is drawn anew"), dry_run_option(),
      encoding_option()},
     import_sketch}};

}  // namespace
}  // namespace errand::cli
