# Defines locomanip::ocs2 if upstream OCS2 is installed: by catkin (its main branch), by ament (ros2), or as plain
# headers and libraries under a prefix on CMAKE_PREFIX_PATH.

# Sets ocs2_includes and ocs2_libraries, or leaves them empty. A function, since OCS2's packages change CMAKE_CXX_STANDARD.
function(find_ocs2)
  find_package(ocs2_sqp CONFIG QUIET)
  find_package(ocs2_robotic_tools CONFIG QUIET)
  if(ocs2_sqp_FOUND AND ocs2_robotic_tools_FOUND)
    set(includes ${ocs2_sqp_INCLUDE_DIRS} ${ocs2_robotic_tools_INCLUDE_DIRS})
    if(TARGET ocs2_sqp::ocs2_sqp)
      set(libraries ocs2_sqp::ocs2_sqp)
    else()
      set(libraries ${ocs2_sqp_LIBRARIES})
    endif()
  else()
    find_path(ocs2_sqp_HEADERS ocs2_sqp/SqpSolver.h NO_CACHE)
    find_path(ocs2_robotic_tools_HEADERS ocs2_robotic_tools/common/RobotInterface.h NO_CACHE)
    set(includes ${ocs2_sqp_HEADERS} ${ocs2_robotic_tools_HEADERS})
    foreach(name ocs2_sqp hpipm_catkin ocs2_mpc ocs2_oc ocs2_core boost_filesystem)
      find_library(${name}_FILE ${name} NO_CACHE)
      list(APPEND libraries ${${name}_FILE})
    endforeach()
    if("${includes};${libraries}" MATCHES NOTFOUND)
      return()
    endif()
  endif()
  set(ocs2_includes ${includes} PARENT_SCOPE)
  set(ocs2_libraries ${libraries} PARENT_SCOPE)
endfunction()

# HPIPM and BLASFEO do not version their symbols, and their structs change. So a process must hold one copy: OCS2's.
function(use_solvers_of_ocs2)
  foreach(library IN LISTS ocs2_libraries)
    get_filename_component(directory ${library} DIRECTORY)
    list(APPEND directories ${directory})
  endforeach()
  list(APPEND directories ${hpipm_catkin_DIR}/../../../lib ${blasfeo_catkin_DIR}/../../../lib)
  foreach(name hpipm blasfeo)
    find_library(${name}_file ${name} PATHS ${directories} NO_DEFAULT_PATH NO_CACHE REQUIRED)
    get_filename_component(directory ${${name}_file} DIRECTORY)
    find_path(${name}_headers ${name}_common.h PATHS ${directory}/../include ${ocs2_includes}
              PATH_SUFFIXES ${name} ${name}/include NO_DEFAULT_PATH NO_CACHE REQUIRED)
    set(${name}_LIBRARY ${${name}_file} PARENT_SCOPE)
    set(${name}_INCLUDE_DIR ${${name}_headers} PARENT_SCOPE)
  endforeach()
endfunction()

# With -march=native on one side only, Eigen allocates differently on the two, and the first matrix handed over crashes.
function(check_eigen_alignment)
  if(CMAKE_CROSSCOMPILING)
    return()
  endif()
  try_run(LOCOMANIP_ALIGNMENT_EXIT_CODE compiled ${PROJECT_BINARY_DIR}/alignment
          ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/eigen_alignment.cpp
          LINK_LIBRARIES locomanip::ocs2 Eigen3::Eigen COMPILE_OUTPUT_VARIABLE output)
  if(NOT compiled)
    message(FATAL_ERROR "OCS2 was found, but does not link (-DLOCOMANIP_OCS2=OFF builds without it):\n${output}")
  elseif(NOT LOCOMANIP_ALIGNMENT_EXIT_CODE EQUAL 0)
    message(FATAL_ERROR "OCS2 aligns Eigen's matrices differently from this build. Give OCS2, Pinocchio and this "
                        "package the same -march flags, in CMAKE_CXX_FLAGS, or pass -DLOCOMANIP_OCS2=OFF.")
  endif()
endfunction()

if(LOCOMANIP_OCS2)
  find_ocs2()
endif()
if(ocs2_libraries)
  use_solvers_of_ocs2()
  add_library(locomanip::ocs2 INTERFACE IMPORTED)
  target_include_directories(locomanip::ocs2 INTERFACE ${ocs2_includes} ${hpipm_INCLUDE_DIR} ${blasfeo_INCLUDE_DIR})
  target_link_libraries(locomanip::ocs2 INTERFACE ${ocs2_libraries} ${hpipm_LIBRARY} ${blasfeo_LIBRARY})
  # catkin's libraries do not say where their own dependencies are. RPATH, unlike RUNPATH, serves those too.
  target_link_options(locomanip::ocs2 INTERFACE LINKER:--disable-new-dtags)
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # its libraries stay where they are, even for a wheel
  check_eigen_alignment()
  message(STATUS "OCS2 found: building the adapter, with ${hpipm_LIBRARY}")
else()
  message(STATUS "OCS2 not found or not wanted: the only solver is builtin")
endif()
