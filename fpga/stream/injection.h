#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "fpga/base/named.h"

namespace axv {

/// A fault to cause on purpose.
struct Injection {
    enum class Kind : uint8_t {
        EolEarly,
        EolLate,
        SofEarly,
        SofLate,
        NoSof,
        NoEol,
        NoData,
        FrameDropped,
        FrameRepeated,
        BitFlip,
    };

    Kind kind;
    uint64_t frame = 0;
    uint64_t line = 0; // For the kinds that concern one line.

    bool operator==(const Injection&) const = default;
};

inline constexpr std::array<Named<Injection::Kind>, 10> kInjectionNames{{
    {Injection::Kind::EolEarly, "eol-early"},
    {Injection::Kind::EolLate, "eol-late"},
    {Injection::Kind::SofEarly, "sof-early"},
    {Injection::Kind::SofLate, "sof-late"},
    {Injection::Kind::NoSof, "no-sof"},
    {Injection::Kind::NoEol, "no-eol"},
    {Injection::Kind::NoData, "no-data"},
    {Injection::Kind::FrameDropped, "frame-dropped"},
    {Injection::Kind::FrameRepeated, "frame-repeated"},
    {Injection::Kind::BitFlip, "bit-flip"},
}};

/// Parses the `inject` property, `KIND@FRAME[:LINE],...`, into the order of its frames.
std::vector<Injection> parseInjections(std::string_view text);

} // namespace axv
