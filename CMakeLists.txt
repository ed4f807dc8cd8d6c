cmake_minimum_required(VERSION 3.21)
project(vitals_ros)

option(INTERFACES_ONLY "Leave the Python code and the commands to pip, as `make install` does" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(action_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES action_msgs geometry_msgs std_msgs)

# Most of the compiler's time goes into the same headers for each interface. Since Jazzy, the files of these libraries
# are known to compile as one.
if(rosidl_generator_c_VERSION VERSION_GREATER_EQUAL 4.6)
  foreach(library generator_py typesupport_c typesupport_cpp typesupport_fastrtps_c typesupport_fastrtps_cpp
      typesupport_introspection_c)
    if(TARGET ${PROJECT_NAME}__rosidl_${library})
      set_target_properties(${PROJECT_NAME}__rosidl_${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
  target_precompile_headers(${PROJECT_NAME}__rosidl_typesupport_introspection_cpp
    PRIVATE <algorithm> <array> <memory> <stdexcept> <string> <vector>)
endif()

# Targets from the ROS wheels name include folders of the machine that built them, which CMake refuses.
get_directory_property(imported_targets IMPORTED_TARGETS)
foreach(target IN LISTS imported_targets)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder IN LISTS folders)
    if(IS_ABSOLUTE "${folder}" AND NOT EXISTS "${folder}")
      list(REMOVE_ITEM folders "${folder}")
      set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folders})
    endif()
  endforeach()
endforeach()

# In place of the generator's empty one.
configure_file(${PROJECT_NAME}/__init__.py rosidl_generator_py/${PROJECT_NAME}/__init__.py COPYONLY)

if(NOT INTERFACES_ONLY)
  ament_get_python_install_dir(python_dir)
  install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}" PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

  function(install_script name module call destination)
    file(WRITE "${PROJECT_BINARY_DIR}/scripts/${name}"
      "#!/usr/bin/env python3\nfrom ${module} import main\n\nraise SystemExit(${call})\n")
    # --symlink-install links to the file as it is.
    file(CHMOD "${PROJECT_BINARY_DIR}/scripts/${name}"
      PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS "${PROJECT_BINARY_DIR}/scripts/${name}" DESTINATION ${destination})
  endfunction()

  install_script(vitals-ros vitals_ros.cli.main "main()" bin)
  install_script(compose vitals_ros.nodes.process "main()" lib/${PROJECT_NAME})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_NAME}/graph/settings.py)
  execute_process(
    COMMAND "${Python3_EXECUTABLE}" -B -c "from vitals_ros.graph.settings import NODES; print(*NODES, sep=';', end='')"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE nodes COMMAND_ERROR_IS_FATAL ANY)
  foreach(node IN LISTS nodes)
    install_script(${node} vitals_ros.nodes.process "main('${node}')" lib/${PROJECT_NAME})
  endforeach()

  if(BUILD_TESTING)
    find_package(ament_cmake_pytest REQUIRED)
    function(add_tests name path)
      ament_add_pytest_test(${name} ${path} TIMEOUT 1200 WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
    endfunction()

    add_tests(layout test/graph)
    add_tests(nodes test/nodes)
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
