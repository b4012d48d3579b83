find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE ocs2_locomanip)
target_compile_options(_core PRIVATE -O1)  # glue only, and slow to optimise
# RPATH, unlike RUNPATH, also finds BLASFEO for HPIPM.
target_link_options(_core PRIVATE LINKER:--disable-new-dtags)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/../cmeel.prefix/lib")

install(TARGETS _core DESTINATION locomanip COMPONENT python)
install(FILES ${hpipm_LIBRARY} ${blasfeo_LIBRARY} DESTINATION locomanip/lib COMPONENT python)
