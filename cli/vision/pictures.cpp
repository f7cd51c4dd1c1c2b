#include "cli/vision/pictures.h"

#include <fmt/core.h>

#include "cli/database.h"
#include "cli/io/image.h"
#include "lib/base/error.h"

namespace errand::cli {
namespace {

void export_route(const Arguments& arguments) {
  const std::string& route = arguments.text("ROUTE");
  save_route_picture(database(arguments).query_binary("SELECT * FROM errand.route_image($1)", {route}), route,
                     arguments.text("OUT"));
}

const Registration kExportRoute{
    {"export route",
     "Draw a taught route unrolled: floor, left wall, ceiling and right wall, a row for each frame",
     "errand export route east-corridor unrolled.png",
     {positional("ROUTE", "Its name"), positional("OUT", "The picture: PNG, or PGM if it ends in .pgm")},
     export_route}};

}  // namespace

void save_route_picture(const connection::Result& picture, const std::string& route,
                        const std::string& path) {
  if (picture.empty())
    throw Error(Fault::wrong_state, fmt::format("route \"{}\" has no frames to draw", route));
  const connection::Row row = picture[0];
  write_grey_image(path, {static_cast<int>(row["width"].integer()),
                          static_cast<int>(row["height"].integer()),
                          row["pixels"].bytes(),
                          {}});
}

}  // namespace errand::cli
