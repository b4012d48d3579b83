# Defines locomanip::cyclonedds, and finds the compiler of its message types, if version 0.10 is installed.

if(LOCOMANIP_DDS)
  find_library(cyclonedds_LIBRARY ddsc)
  find_path(cyclonedds_INCLUDE_DIR dds/version.h PATH_SUFFIXES CycloneDDS)
  find_program(cyclonedds_IDLC idlc)
endif()
if(LOCOMANIP_DDS AND cyclonedds_LIBRARY AND cyclonedds_INCLUDE_DIR AND cyclonedds_IDLC)
  file(STRINGS ${cyclonedds_INCLUDE_DIR}/dds/version.h cyclonedds_version REGEX "define DDS_VERSION \"0\\.10\\.")
endif()
if(cyclonedds_version)
  add_library(locomanip::cyclonedds UNKNOWN IMPORTED)
  set_target_properties(locomanip::cyclonedds PROPERTIES
    IMPORTED_LOCATION ${cyclonedds_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${cyclonedds_INCLUDE_DIR})
  message(STATUS "Cyclone DDS found: building the links to Unitree and ROS 2")
else()
  message(STATUS "Cyclone DDS 0.10 and its idlc not found or not wanted: no links to Unitree and ROS 2")
endif()
