# The flags of scripts/sanitize.sh. GCC's "undefined" leaves out casts of NaN and huge numbers to integers.
set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
add_compile_options(-Og -g1 ${sanitizers} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -Wno-error
                    -Wno-subobject-linkage)
add_link_options(${sanitizers})

# Instrumenting the same templates for each file takes most of the time, so a folder is compiled as one unit.
function(compile_by_folder directory)
  get_directory_property(targets DIRECTORY ${directory} BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "^/.*\\.cpp$")
    # Highway includes the first again for each instruction set, the upgrade test replaces the second, two
    # libraries link the third, and tests link programs without the fourth.
    list(FILTER sources EXCLUDE REGEX "/(vision/kernels|pg/catalog|pg/magic|main)\\.cpp$")
    foreach(source ${sources})
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
    endforeach()
  endforeach()
  get_directory_property(children DIRECTORY ${directory} SUBDIRECTORIES)
  foreach(child ${children})
    compile_by_folder(${child})
  endforeach()
endfunction()
cmake_language(DEFER CALL compile_by_folder ${PROJECT_SOURCE_DIR})
