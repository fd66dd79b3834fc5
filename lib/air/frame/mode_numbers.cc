// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame/mode_numbers.h"

#include "fec/crc.h"
#include "support/require.h"

namespace gr::ssbmd {

int air_number(const Mode& mode) {
    constexpr int kFirstCustom = 128;
    for (const std::string& name : Mode::presets())
        if (const Mode preset = Mode::preset(name); preset == mode)
            return preset.spec().air_number.value_or(0);
    // A file that began as a copy of a preset's may still hold that preset's number.
    if (const int given = mode.spec().air_number.value_or(0); given >= kFirstCustom)
        return given;
    const std::vector<int>& words = mode.fingerprint();
    const uint32_t hash =
        crc32(reinterpret_cast<const uint8_t*>(words.data()), words.size() * sizeof(int));
    return kFirstCustom + static_cast<int>(hash % 128);
}

ModesByNumber number_modes(const std::vector<Mode>& custom) {
    ModesByNumber modes;
    for (const std::string& name : Mode::presets()) {
        const Mode preset = Mode::preset(name);
        modes.emplace(preset.spec().air_number.value_or(0), preset);
    }
    for (const Mode& mode : custom) {
        air_frame_bytes(mode);
        const int number = air_number(mode);
        const Mode& holder = modes.emplace(number, mode).first->second;
        require(holder == mode, "the modes '", holder.name(), "' and '", mode.name(),
                "' both have the air number ", number,
                "; give one of them another air_number, from 128 to 255");
    }
    return modes;
}

} // namespace gr::ssbmd
