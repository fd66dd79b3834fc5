id: ssbmd_awgn_channel
label: AWGN Channel (SNR)
category: '[SS-BMD]/Channels'

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '13'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: complex
    label: Symbols
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Real (ASK)', 'Complex (QAM)']
    option_attributes: {type: [float, complex]}
    hide: part

inputs:
-   {domain: stream, dtype: '${ complex.type }'}

outputs:
-   {domain: stream, dtype: '${ complex.type }'}

asserts:
-   ${ -100 <= snr_db <= 300 }
-   ${ seed >= 0 }

templates:
    imports: from gnuradio import ssbmd
    make: ssbmd.awgn_channel(${snr_db}, ${seed}, ${complex})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Adds Gaussian noise that gives a signal of power 1 this SNR. The same seed gives the same
    noise.

file_format: 1
