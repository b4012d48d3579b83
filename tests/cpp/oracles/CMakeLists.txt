# These programs run for a moment, so they are not worth optimising.
add_compile_options(-O0)

add_executable(distance_probe distance_probe.cpp)  # tests/fcl_tools.py runs it
target_include_directories(distance_probe PRIVATE ${PROJECT_SOURCE_DIR}/ocs2_locomanip/src)
target_include_directories(distance_probe SYSTEM PRIVATE ${NLOHMANN_JSON_INCLUDE_DIR})
target_link_libraries(distance_probe PRIVATE ocs2_locomanip)
target_link_options(distance_probe PRIVATE LINKER:--disable-new-dtags)

find_path(CPPAD_INCLUDE_DIR cppad/cppad.hpp)
find_library(CPPAD_LIBRARY cppad_lib)
if(NOT CPPAD_INCLUDE_DIR OR NOT CPPAD_LIBRARY)
  message(STATUS "CppAD not found: there is no target cppad_tests")
  return()
endif()
find_package(urdfdom REQUIRED)
add_executable(cppad_tests cppad_test.cpp ../toy_scene.cpp)
target_include_directories(cppad_tests SYSTEM PRIVATE ${CPPAD_INCLUDE_DIR})
target_link_libraries(cppad_tests PRIVATE ocs2_locomanip urdfdom::urdfdom_model ${CPPAD_LIBRARY} GTest::gtest_main)
target_link_options(cppad_tests PRIVATE LINKER:--disable-new-dtags)
