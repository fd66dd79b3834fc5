# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
project(gr-ssbmd
    VERSION 1.0.0
    DESCRIPTION "Probabilistic constellation shaping for GNU Radio"
    LANGUAGES C CXX)

option(SSBMD_KERNELS_ONLY "Build only what needs neither GNU Radio nor Python" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
add_compile_options(-Wall -Wextra -Wno-psabi) # else GCC remarks on each struct with a complex float

include(GNUInstallDirs)
include(SsbmdEmbed)
if(NOT SSBMD_KERNELS_ONLY)
    include(SsbmdGnuradio)
endif()

add_subdirectory(lib)
if(SSBMD_KERNELS_ONLY)
    add_subdirectory(tests/native)
else()
    add_subdirectory(python/ssbmd)
    if(NOT SKBUILD)
        add_subdirectory(simulated_radio)
    endif()
    include(SsbmdInstall)
endif()
