#include <gmock/gmock.h>

#include "fpga/check/checksum_list.h"
#include "fpga/check/crc32.h"
#include "fpga/check/picture_bytes.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

using testing::HasSubstr;

uint32_t bitwiseCrc(std::string_view bytes)
{
    uint32_t crc = ~0U;
    for (const char byte : bytes) {
        crc ^= static_cast<uint8_t>(byte);
        for (int bit = 0; bit < 8; ++bit)
            crc = crc >> 1 ^ ((crc & 1) != 0 ? 0xedb88320 : 0);
    }
    return ~crc;
}

TEST(Crc32, IsTheStandardOneAtEveryLengthAndSplit)
{
    ASSERT_EQ(bitwiseCrc("123456789"), 0xcbf43926U);
    std::mt19937 random(1);
    RawPicture picture(videoOf("GRAY8", 2500, 1));
    const uint8_t* bytes = picture.scramble(random).view().planes[0];
    for (size_t count = 0; count <= 2500; count += 23) {
        const size_t head = count / 3;
        EXPECT_EQ(updateCrc32(updateCrc32(0, bytes, head), bytes + head, count - head),
                  bitwiseCrc(picture.bytes.substr(0, count)));
    }
}

TEST(PictureBytes, SeesEverySampleBitAndNoOtherInEveryFormat)
{
    std::mt19937 random(2);
    for (const PixelFormat& pixels : pixelFormats()) {
        SCOPED_TRACE(pixels.name);
        RawPicture dirty(videoOf(pixels.name, 71, 3));
        dirty.scramble(random);
        // Repacking writes filler as ones and unused bits as zeros.
        const SamplePlanes samples(dirty.view());
        const Repacker packer(*samples.view().layout, pixels.layout, 71);
        RawPicture clean(dirty.format);
        packer.repack(samples.view(), clean.view());
        FrameBuffer padded(pixels.layout, 71, 3);
        packer.repack(samples.view(), padded.view());

        PictureBytes bytes(pixels.layout, 71);
        EXPECT_EQ(bytes.checksum(dirty.view()), bitwiseCrc(clean.bytes));
        EXPECT_EQ(bytes.checksum(padded.view()), bitwiseCrc(clean.bytes));
        EXPECT_TRUE(bytes.areEqual(dirty.view(), padded.view()));
        for (const SamplePlanes::Plane& plane : samples) {
            for (uint16_t* sample : {plane.row(0), plane.row(plane.height - 1) + plane.width - 1}) {
                *sample ^= 1;
                packer.repack(samples.view(), padded.view());
                EXPECT_FALSE(bytes.areEqual(dirty.view(), padded.view()));
                *sample ^= 1;
            }
        }
    }
}

class Checksums : public testing::Test {
protected:
    ChecksumList read(std::string_view text) { return ChecksumList(scratch_.write("list", text)); }

    ScratchDirectory scratch_;
};

TEST_F(Checksums, AreReadAsPeopleSaveThem)
{
    using namespace std::string_view_literals;
    for (
        const std::string_view text : {
            "frame,crc32\n0,0000abcd\n1,12345678\n"sv,
            "0000abcd\n12345678"sv,
            "0xABCD\r\n\r\n0x12345678\r\n"sv,
            "  1   12345678\n  0 0000abcd\n1 12345678\n"sv,
            "\xef\xbb\xbfNightly run;;\n;;\n\"CRC32\";note;Frame\n=\"0000abcd\";a,b;0\n12345678;;1\n"sv,
            "\"# axivideo checksums 1\",\n# axivideo video RGB 8x2,\n0\tabcd\n1\t12345678\n"sv,
            "\xff\xfe"
            "a\0b\0c\0d\0\n\0"
            "1\0"
            "2\0"
            "3\0"
            "4\0"
            "5\0"
            "6\0"
            "7\0"
            "8\0"sv,
        }) {
        SCOPED_TRACE(text);
        const ChecksumList list = read(text);
        EXPECT_EQ(list.size(), 2U);
        EXPECT_EQ(list.checksumOf(0, "RGB 8x2"), 0xabcdU);
        EXPECT_EQ(list.checksumOf(1, "RGB 8x2"), 0x12345678U);
    }
}

TEST_F(Checksums, AreRefusedWithTheLineAndTheReason)
{
    for (const auto& [text, reason] : {
             std::pair{"", "has no checksums"},
             {"# axivideo checksums 1\nframe,crc32\n", "has no checksums"},
             {"# axivideo checksums 2\n0,00000000\n", "line 1: only version 1"},
             {"0000abcz\n12345678\n", "line 1: '0000abcz' is not a CRC-32"},
             {"0,00000000\n1,123456789\n", "line 2: '123456789' is not a CRC-32"},
             {"0,00000000\n1,1.23E+45\n", "A spreadsheet"},
             {"0,00000000\n-1,00000000\n", "line 2: '-1' is not a frame's number"},
             {"0.0,00000000\n#DIV/0!,00000000\n", "line 2: '#DIV/0!' is not a frame's number"},
             {"0,00000000\n00000001\n", "line 2: '00000001' is not a frame and its CRC-32"},
             {"0,00000000\n1,1234", "line 2: the file ends inside"},
             {"0,00000000\n0,00000001\n", "frame 0 has both"},
         })
        EXPECT_THAT(errorOf([&, text = text] { return read(text); }), HasSubstr(reason));

    const ChecksumList list = read("# axivideo video RGB 8x2\n0,00000000\n2,00000000\n");
    EXPECT_THAT(errorOf([&] { return list.checksumOf(1, "RGB 8x2"); }), HasSubstr("lacks frame 1"));
    EXPECT_THAT(errorOf([&] { return list.checksumOf(3, "RGB 8x2"); }), HasSubstr("ran out"));
    EXPECT_THAT(errorOf([&] { return list.checksumOf(0, "BGR 8x2"); }),
                HasSubstr("is of RGB 8x2 video, but this is BGR 8x2"));
}

} // namespace
} // namespace axv::test
