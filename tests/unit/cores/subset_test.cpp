#include <algorithm>
#include <random>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "fpga/cores/subset/remap.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

TEST(Subset, MovesBitsAsVivadosRemapSays)
{
    RecordedStream output;
    RemapModel model(subset::parseRemap("3'b10, tdata[0],TDATA[29:22],tdata[7:4]"), 4);
    model.connect(0, output);
    const std::vector<uint8_t> beats{0xa1, 0x00, 0x00, 0x3f, 0x50, 0xff, 0x7f, 0xc0};
    ASSERT_EQ(model.input(0)->put(axv::Run{beats, 2, kUserSof, false, true}), Flow::Ok);
    EXPECT_THAT(output.beats(), testing::ElementsAre(Beat{{0xca, 0x5f}, kUserSof, false},
                                                     Beat{{0x15, 0x40}, 0, true}));

    output.ready = false;
    EXPECT_EQ(model.input(0)->put(axv::Run{beats, 2}), Flow::TimedOut);
}

TEST(Subset, WithoutARemapKeepsTheLowBitsAndPadsWithZeros)
{
    const std::vector<uint8_t> beat{1, 2, 3};
    for (const auto& [bits, word] : {std::pair(16U, "0201"), std::pair(32U, "00030201")}) {
        RecordedStream output;
        RemapModel model(subset::plainRemap(24, bits), 3);
        model.connect(0, output);
        ASSERT_EQ(model.input(0)->put(axv::Run{beat, 1}), Flow::Ok);
        EXPECT_THAT(output.words(), testing::ElementsAre(word));
    }
}

TEST(Subset, AnyRemapEqualsMovingOneBitAtATime)
{
    std::mt19937 random(85);
    const auto below = [&random](size_t limit) { return static_cast<unsigned>(random() % limit); };
    for (int round = 0; round < 60; ++round) {
        const size_t inputBytes = 1 + below(round % 10 == 0 ? 48 : 8);
        std::string text = "tdata[0]";
        std::vector<int> sources{0}; // For each bit of the output; -1 and -2 are 0 and 1.
        for (unsigned items = below(8); items > 0; --items) {
            const unsigned low = below(8 * inputBytes);
            const unsigned bits = 1 + below(std::min<size_t>(8 * inputBytes - low, 40));
            const unsigned kind = below(5);
            for (unsigned bit = 0; bit < bits; ++bit)
                sources.push_back(kind < 2 ? -1 - static_cast<int>(kind)
                                           : static_cast<int>(low + bit));
            text.insert(0, kind < 2 ? fmt::format("{}'b{},", bits, std::string(bits, "01"[kind]))
                                    : fmt::format("tdata[{}:{}],", low + bits - 1, low));
        }
        SCOPED_TRACE(text);
        const size_t beats = 1 + below(700);
        std::vector<uint8_t> input(beats * inputBytes);
        std::ranges::generate(input, [&] { return static_cast<uint8_t>(random()); });

        std::vector<Beat> expected(beats, {std::vector<uint8_t>((sources.size() + 7) / 8)});
        for (size_t beat = 0; beat < beats; ++beat) {
            for (size_t bit = 0; bit < sources.size(); ++bit) {
                const int from = sources[bit];
                if (from < 0 ? from == -2
                             : (input[beat * inputBytes + from / 8] >> from % 8 & 1) != 0)
                    expected[beat].data[bit / 8] |= static_cast<uint8_t>(1 << bit % 8);
            }
        }
        RecordedStream output;
        RemapModel model(subset::parseRemap(text), inputBytes);
        model.connect(0, output);
        // The second line of one length takes another way.
        ASSERT_EQ(model.input(0)->put(axv::Run{input, beats}), Flow::Ok);
        ASSERT_EQ(model.input(0)->put(axv::Run{input, beats}), Flow::Ok);
        const std::vector<Beat> line = expected;
        expected.insert(expected.end(), line.begin(), line.end());
        ASSERT_TRUE(output.beats() == expected);
    }
}

} // namespace
} // namespace axv::test
