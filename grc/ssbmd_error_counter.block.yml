id: ssbmd_error_counter
label: Error Counter
category: '[SS-BMD]/Measuring'

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: '"ss-bmd"'
-   id: packed
    label: A Byte Holds
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['8 bits', '1 bit']
-   id: window
    label: Window (frames)
    dtype: int
    default: '0'

inputs:
-   {label: sent, domain: stream, dtype: byte}
-   {label: received, domain: stream, dtype: byte}

outputs:
-   {label: FER, domain: stream, dtype: float, optional: true}
-   {label: BER, domain: stream, dtype: float, optional: true}
-   {domain: message, id: stats, optional: true}

asserts:
-   ${ ssbmd.Mode(mode).data_bits > 0 }
-   ${ 0 <= window <= 1000000 }

templates:
    imports: from gnuradio import ssbmd
    make: ssbmd.error_counter(${mode}, ${packed}, ${window})

documentation: |-
    Compares two byte streams. After each frame it gives the frame and bit error rates, and
    publishes them with the totals.

    Window: the rates cover this many of the latest frames; 0 for all.

    Mode: a preset's name in quotes, a mode file's path in quotes, or the ID of an SS-BMD Mode
    block.

file_format: 1
