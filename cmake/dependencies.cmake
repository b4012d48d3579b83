# Finds every dependency. An installed package wins over the copy in a PyPI wheel.

find_package(Python 3.10 QUIET COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
if(Python_Interpreter_FOUND)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c "import sys; print(';'.join(filter(None, sys.path)), end='')"
    OUTPUT_VARIABLE python_paths)
  foreach(path IN LISTS python_paths)
    foreach(prefix cmeel.prefix acados/install nlohmann_json pybind11)
      if(IS_DIRECTORY ${path}/${prefix})
        list(APPEND CMAKE_PREFIX_PATH ${path}/${prefix})
      endif()
    endforeach()
  endforeach()
endif()

find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED)
find_package(OpenMP QUIET)
if(NOT OpenMP_FOUND) # as with a plain Clang
  list(PREPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR}/without_openmp)
endif()
find_package(pinocchio REQUIRED)
find_package(coal REQUIRED)
find_path(NLOHMANN_JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/ocs2.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/cyclonedds.cmake)

foreach(name hpipm blasfeo)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  find_path(${name}_INCLUDE_DIR ${name}_common.h PATH_SUFFIXES ${name} ${name}/include REQUIRED)
  add_library(locomanip::${name} UNKNOWN IMPORTED)
  set_target_properties(locomanip::${name} PROPERTIES
    IMPORTED_LOCATION ${${name}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endforeach()
