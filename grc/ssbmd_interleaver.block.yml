id: ssbmd_interleaver
label: Bit Level Interleaver
category: '[SS-BMD]/Error Correction'

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: '"ss-bmd"'

inputs:
-   {domain: stream, dtype: byte}

outputs:
-   {domain: stream, dtype: byte}

asserts:
-   ${ ssbmd.Mode(mode).data_bits > 0 }

templates:
    imports: from gnuradio import ssbmd
    make: ssbmd.interleaver(${mode})

documentation: |-
    Sorts a codeword by bit level: level 1 (the sign) of all symbols, then level 2, and so on.

    Mode: a preset's name in quotes, a mode file's path in quotes, or the ID of an SS-BMD Mode
    block.

file_format: 1
