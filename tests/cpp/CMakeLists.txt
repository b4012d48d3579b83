find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
if(sources)
  add_executable(locomanip_tests ${sources})
  target_compile_options(locomanip_tests PRIVATE -O1)
  target_compile_definitions(locomanip_tests PRIVATE LOCOMANIP_SAMPLES="${PROJECT_SOURCE_DIR}/tests/samples")
  target_link_libraries(locomanip_tests PRIVATE ocs2_locomanip pinocchio::pinocchio_parsers GTest::gtest_main)
  if(TARGET locomanip::ocs2)
    target_link_libraries(locomanip_tests PRIVATE locomanip::ocs2)
    set_source_files_properties(ocs2_interface_test.cpp PROPERTIES COMPILE_DEFINITIONS LOCOMANIP_WITH_OCS2)
  endif()
  add_dependencies(locomanip_tests own_loop)  # tests/control runs it
endif()

add_subdirectory(oracles)

add_executable(segment_costs EXCLUDE_FROM_ALL platforms/segment_costs.cpp)
target_compile_options(segment_costs PRIVATE -O1)
target_link_libraries(segment_costs PRIVATE ocs2_locomanip)
