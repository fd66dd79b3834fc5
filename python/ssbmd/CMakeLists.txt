# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(ssbmd_python NO_EXTRAS ${binding_sources})
target_link_libraries(ssbmd_python PRIVATE gnuradio-ssbmd)
target_compile_definitions(ssbmd_python PRIVATE SSBMD_VERSION="${PROJECT_VERSION}")
target_compile_options(ssbmd_python PRIVATE -O1) # glue only, and it builds in half the time
set_target_properties(ssbmd_python PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 3)

# An importable package in the build folder, of links to the sources. Its own gnuradio/__init__.py
# puts it in front of any installed copy.
set(package ${PROJECT_BINARY_DIR}/site/gnuradio/ssbmd)
set_target_properties(ssbmd_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(CONFIGURE OUTPUT ${package}/../__init__.py
    CONTENT "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")
# For mypy: the rest of GNU Radio has no types.
file(CONFIGURE OUTPUT ${package}/../__init__.pyi
    CONTENT "from typing import Any\n\ndef __getattr__(name: str) -> Any: ...\n")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z]* __*.py)
list(REMOVE_ITEM entries bindings)
file(GLOB links ${package}/*)
foreach(link IN LISTS links)
    if(NOT EXISTS ${link}) # its source has moved
        file(REMOVE ${link})
    endif()
endforeach()
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/bin/python3
    CONTENT "#!/bin/sh\nexec '${SSBMD_PYTHON}' \"$@\"\n" @ONLY)
set(SSBMD_SHEBANG ${SSBMD_PYTHON})
configure_file(${PROJECT_SOURCE_DIR}/apps/ssbmd.in ${PROJECT_BINARY_DIR}/bin/ssbmd @ONLY)
file(CHMOD ${PROJECT_BINARY_DIR}/bin/python3 FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
