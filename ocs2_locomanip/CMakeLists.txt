# No -march flag: it would change Eigen's alignment, which Pinocchio's and OCS2's binaries fix.
# The hot loops choose their instruction set at run time instead.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/src/(ocs2|link/dds)/[^/]*$")
add_library(ocs2_locomanip ${LOCOMANIP_LIBRARY_TYPE} ${sources})
target_include_directories(ocs2_locomanip PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(ocs2_locomanip SYSTEM PRIVATE ${NLOHMANN_JSON_INCLUDE_DIR})
target_compile_options(ocs2_locomanip PRIVATE -fno-math-errno -fno-semantic-interposition)
target_link_libraries(ocs2_locomanip
  PUBLIC Eigen3::Eigen Threads::Threads
  PRIVATE pinocchio::pinocchio_parsers coal::coal locomanip::hpipm locomanip::blasfeo)

if(TARGET locomanip::ocs2)
  file(GLOB adapter CONFIGURE_DEPENDS src/ocs2/*.cpp)
  list(FILTER adapter EXCLUDE REGEX "/absent\\.cpp$")
  target_sources(ocs2_locomanip PRIVATE ${adapter})
  set_source_files_properties(${adapter} PROPERTIES UNITY_GROUP ocs2)
  # Last, so that Pinocchio finds its own Boost first where OCS2 has another.
  target_link_libraries(ocs2_locomanip PRIVATE locomanip::ocs2)
else()
  target_sources(ocs2_locomanip PRIVATE src/ocs2/absent.cpp)
endif()

if(TARGET locomanip::cyclonedds)
  file(GLOB links CONFIGURE_DEPENDS src/link/dds/*.cpp)
  list(FILTER links EXCLUDE REGEX "/absent\\.cpp$")
  set_source_files_properties(${links} PROPERTIES UNITY_GROUP dds)
  foreach(name ros2 unitree)
    set(idl ${CMAKE_CURRENT_SOURCE_DIR}/src/link/dds/${name}.idl)
    # -t leaves out the type information, on which 0.10 crashes when it meets Cyclone 11.
    add_custom_command(OUTPUT ${name}.c ${name}.h COMMAND ${cyclonedds_IDLC} -t -x final ${idl} DEPENDS ${idl})
    list(APPEND links ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
  endforeach()
  target_sources(ocs2_locomanip PRIVATE ${links})
  target_include_directories(ocs2_locomanip PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(ocs2_locomanip PRIVATE locomanip::cyclonedds)
else()
  target_sources(ocs2_locomanip PRIVATE src/link/dds/absent.cpp)
endif()

# Most of a small file's compile time goes into Eigen, so these folders compile as one file each.
set_target_properties(ocs2_locomanip PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder model contact solver ocp/terms check estimation control link)
  file(GLOB group src/${folder}/*.cpp)
  list(FILTER group EXCLUDE REGEX "/(tree|urdf_shapes|rigid_body_dynamics|mechanism|controller|mpc|opening|contact_aim|stand|footwork|plan_monitor|scene_belief)\\.cpp$")
  string(MAKE_C_IDENTIFIER ${folder} name)
  set_source_files_properties(${group} PROPERTIES UNITY_GROUP ${name})
endforeach()

add_subdirectory(apps)
