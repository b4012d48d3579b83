# A project outside this one, which knows only the installed package. scripts/test-workspace builds and runs it.
cmake_minimum_required(VERSION 3.16)
project(downstream CXX)

find_package(ocs2_locomanip 0.1 REQUIRED)

add_executable(own_loop ../../ocs2_locomanip/apps/own_loop.cpp)
target_link_libraries(own_loop PRIVATE ocs2_locomanip::ocs2_locomanip)
