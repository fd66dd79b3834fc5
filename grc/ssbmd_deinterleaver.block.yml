id: ssbmd_deinterleaver
label: LLR Deinterleaver
category: '[SS-BMD]/Error Correction'

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: '"ss-bmd"'

inputs:
-   {domain: stream, dtype: float}

outputs:
-   {domain: stream, dtype: float}

asserts:
-   ${ ssbmd.Mode(mode).data_bits > 0 }

templates:
    imports: from gnuradio import ssbmd
    make: ssbmd.deinterleaver(${mode})

documentation: |-
    Puts the soft demapper's LLRs back in the order of the codeword.

    Mode: a preset's name in quotes, a mode file's path in quotes, or the ID of an SS-BMD Mode
    block.

file_format: 1
