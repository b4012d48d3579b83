# Where a workspace's tool expects things. Nothing here needs ROS.

include(GNUInstallDirs)
set(CMAKE_INSTALL_LIBDIR lib)  # the only one that catkin's setup scripts know

if(CATKIN_DEVEL_PREFIX)
  # catkin's scripts need the Python beside them, which a virtual environment would hide.
  find_program(CATKIN_MAKE catkin_make)
  get_filename_component(catkin_programs ${CATKIN_MAKE} DIRECTORY)
  find_program(PYTHON_EXECUTABLE python3 HINTS ${catkin_programs} /usr/bin)
  find_package(catkin REQUIRED)
  catkin_package(SKIP_CMAKE_CONFIG_GENERATION SKIP_PKG_CONFIG_GENERATION)
endif()

# A Python wheel holds all the code in its module. Elsewhere the library is shared, so that its users need none of
# its private dependencies.
if(SKBUILD)
  set(LOCOMANIP_LIBRARY_TYPE STATIC)
else()
  set(LOCOMANIP_LIBRARY_TYPE SHARED)
  # Named one by one, since INSTALL_RPATH_USE_LINK_PATH leaves out a virtual environment inside the source tree.
  foreach(library pinocchio::pinocchio_parsers coal::coal locomanip::hpipm locomanip::blasfeo)
    list(APPEND LOCOMANIP_DEPENDENCY_RPATH $<TARGET_FILE_DIR:${library}>)
  endforeach()
  set(CMAKE_INSTALL_RPATH "$ORIGIN/../lib" ${LOCOMANIP_DEPENDENCY_RPATH})
  add_link_options(LINKER:--disable-new-dtags)  # RPATH, unlike RUNPATH, also serves the dependencies' dependencies
endif()
