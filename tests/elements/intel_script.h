#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "fpga/base/text.h"
#include "tests/elements/pipeline.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {

/// A capture in CSV, written as packets with spaces between them.
///
/// A packet is `USER=WORD:WORD...`. USER is TUSER on its first beat, then on the others if that is
/// not 0; a final `:` leaves TLAST out. The names below stand for packets of 2x2 RGB, in which
/// every sample of the nth V and the lines after it is n.
inline std::string csvOf(std::string_view script, unsigned digits = 6)
{
    static const std::map<std::string_view, std::string_view> kNamed{
        {"I", "2=60:1:1:67"}, {"F0", "2=120:1:1:67"}, {"F1", "2=1a0:1:1:67"},
        {"E", "2=1:0"},       {"T", "2=2:1111:2222"}, {"R", "2=703:10:5678:1234"},
        {"C", "2=4"},         {"U", "2=30:a:b:c"}};
    std::string csv = "tdata,tuser,tlast\n";
    unsigned field = 0;
    for (const std::string_view token : split(script, ' ')) {
        std::string packet(kNamed.contains(token) ? kNamed.at(token) : token);
        if (token == "V" || token == "v")
            packet = fmt::format("{0:d}={1:x}:{1:x}", token == "V",
                                 0x010101 * (token == "V" ? ++field : field));
        const size_t equals = packet.find('=');
        const auto words = split(std::string_view(packet).substr(equals + 1), ':');
        for (size_t i = 0; i < words.size() && !words[i].empty(); ++i) {
            const char later = equals == 2 ? packet[1] : '0';
            csv += fmt::format("{:0>{}},{},{:d}\n", words[i], digits, i == 0 ? packet[0] : later,
                               i + 1 == words.size());
        }
    }
    return csv;
}

/// What axistreamsrc makes of such a capture. `more` is its properties, then perhaps `! CAPS`.
inline Observed receiveScript(std::string_view script,
                              std::string_view more = "protocol=intel-full", unsigned digits = 6)
{
    const ScratchDirectory scratch;
    return Pipeline("axistreamsrc location={} {} ! fakesink name=out",
                    scratch.write("in.csv", csvOf(script, digits)), more)
        .run();
}

/// The first byte of each frame, with a "!" after those that are flagged as corrupted.
inline std::string framesOf(const Observed& seen)
{
    std::string text;
    for (const Captured& frame : seen.frames())
        text += fmt::format("{}{}{}", text.empty() ? "" : " ", frame.bytes[0],
                            frame.has(GST_BUFFER_FLAG_CORRUPTED) ? "!" : "");
    return text;
}

} // namespace axv::test
