#include <gmock/gmock.h>

#include "fpga/base/utf16_decoder.h"

namespace axv::test {
namespace {

TEST(Utf16, IsDecodedWhereverItIsSplit)
{
    using namespace std::string_view_literals;
    // "a", U+00E9, U+20AC, half a surrogate pair, and "b".
    constexpr std::string_view kText = "a\0\xe9\0\xac\x20\x3d\xd8\x62\0"sv;
    for (size_t split = 0; split <= kText.size(); ++split) {
        Utf16Decoder decoder(Utf16Decoder::Order::LittleEndian);
        std::string_view rest = kText.substr(0, split);
        std::string text(decoder.decode(rest));
        rest = kText.substr(split - rest.size());
        text += decoder.decode(rest);
        EXPECT_EQ(text, "a\u00e9\u20ac\ufffdb") << split;
        EXPECT_EQ(rest, "");
    }
}

} // namespace
} // namespace axv::test
