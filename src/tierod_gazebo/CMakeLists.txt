cmake_minimum_required(VERSION 3.16)
project(tierod_gazebo CXX)

install(FILES package.xml DESTINATION share/${PROJECT_NAME})

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(GAZEBO QUIET IMPORTED_TARGET gazebo>=11 OGRE OGRE-Paging OGRE-Terrain)
endif()
if(NOT GAZEBO_FOUND)
  message(STATUS "Gazebo 11 was not found, so its plugin is not built.")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS src/*.cc)
add_library(${PROJECT_NAME} SHARED ${sources})
target_compile_features(${PROJECT_NAME} PRIVATE cxx_std_17)
target_link_libraries(${PROJECT_NAME} PRIVATE PkgConfig::GAZEBO)
install(TARGETS ${PROJECT_NAME} LIBRARY DESTINATION lib)
