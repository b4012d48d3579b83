add_executable(locomanip-controller controller.cpp options.cpp)
set_target_properties(locomanip-controller PROPERTIES UNITY_BUILD ON)
add_executable(own_loop EXCLUDE_FROM_ALL own_loop.cpp)
foreach(app locomanip-controller own_loop)
  target_link_libraries(${app} PRIVATE ocs2_locomanip)
  target_link_options(${app} PRIVATE LINKER:--disable-new-dtags)  # RPATH, unlike RUNPATH, also serves the libraries
endforeach()

if(SKBUILD)  # beside the `locomanip` command, with the libraries that the wheels bring
  set(site "$ORIGIN/../lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages")
  set_target_properties(locomanip-controller PROPERTIES INSTALL_RPATH "${site}/locomanip/lib;${site}/cmeel.prefix/lib")
  install(TARGETS locomanip-controller DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
