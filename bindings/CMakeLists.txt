find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE ocs2_locomanip)
target_compile_options(_core PRIVATE -O1)  # glue only, and slow to optimise
# RPATH, unlike RUNPATH, also finds BLASFEO for HPIPM.
target_link_options(_core PRIVATE LINKER:--disable-new-dtags)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/../cmeel.prefix/lib")

install(TARGETS _core DESTINATION locomanip COMPONENT python EXCLUDE_FROM_ALL)
install(FILES ${hpipm_LIBRARY} ${blasfeo_LIBRARY} DESTINATION locomanip/lib COMPONENT python EXCLUDE_FROM_ALL)

# OMPL's CMake package would pull its Boost into a build that has Pinocchio's.
find_path(OMPL_INCLUDE_DIR ompl/datastructures/NearestNeighborsGNAT.h PATH_SUFFIXES ompl-1.5 ompl-1.6 ompl-1.7 ompl-2.0)
find_library(OMPL_LIBRARY ompl)
if(OMPL_INCLUDE_DIR AND OMPL_LIBRARY)
  pybind11_add_module(_gnat NO_EXTRAS gnat/module.cpp)
  target_include_directories(_gnat SYSTEM PRIVATE ${OMPL_INCLUDE_DIR})
  target_link_libraries(_gnat PRIVATE ${OMPL_LIBRARY} Eigen3::Eigen)
  target_compile_options(_gnat PRIVATE -O1)
  install(TARGETS _gnat DESTINATION locomanip COMPONENT python EXCLUDE_FROM_ALL)
endif()
