cmake_minimum_required(VERSION 3.22)
project(ocs2_locomanip VERSION 0.1.0 LANGUAGES C CXX)

option(LOCOMANIP_PYTHON "Build the Python module" OFF)
option(LOCOMANIP_TESTS "Build the C++ tests" OFF)
option(LOCOMANIP_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${LOCOMANIP_WERROR}>:-Werror>)

include(cmake/dependencies.cmake)

add_subdirectory(ocs2_locomanip)
if(LOCOMANIP_PYTHON)
  add_subdirectory(bindings)
endif()
if(LOCOMANIP_TESTS AND SKBUILD)
  add_subdirectory(tests/cpp EXCLUDE_FROM_ALL)  # only scripts/test waits for them
elseif(LOCOMANIP_TESTS)
  add_subdirectory(tests/cpp)
endif()
