# SPDX-License-Identifier: GPL-3.0-or-later
#
# A SoapySDR module, for the tests and for trying the commands without hardware. It is not installed.

find_package(SoapySDR 0.8 CONFIG QUIET)
if(NOT SoapySDR_FOUND)
    message(STATUS "No SoapySDR headers (libsoapysdr-dev): the simulated radio is left out")
    return()
endif()
find_package(Volk REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(ssbmd_simulated MODULE ${sources})
target_link_libraries(ssbmd_simulated PRIVATE SoapySDR Volk::volk)
target_compile_options(ssbmd_simulated PRIVATE -O3 -fno-trapping-math) # it must keep real time
set_target_properties(ssbmd_simulated PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
