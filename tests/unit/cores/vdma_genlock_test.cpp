#include <algorithm>
#include <bit>

#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::ElementsAreArray;
using testing::HasSubstr;

constexpr uint32_t kMm2s = VdmaRig::kMm2s;
constexpr uint32_t kS2mm = VdmaRig::kS2mm;

VdmaConfig genlocked(GenlockMode write, GenlockMode read, unsigned stores = 3)
{
    VdmaConfig config = byteWideVdma();
    config.stores = stores;
    config.write.genlock = write;
    config.read.genlock = read;
    config.read.frameSync = FrameSyncSource::External;
    config.debugRegisters = true;
    return config;
}

const VdmaConfig kDynamic = genlocked(GenlockMode::DynamicMaster, GenlockMode::DynamicSlave);

/// What a master shows on frame_ptr_out during two laps.
std::vector<int> codesOf(unsigned stores)
{
    VdmaRig rig(genlocked(GenlockMode::Master, GenlockMode::Slave, stores));
    rig.start(kS2mm, 0x03, 1, 1);
    std::vector<int> codes;
    while (codes.size() < 2 * stores) {
        rig.putFrame(0, 1, 1);
        codes.push_back(rig.vdma.writeChannel().framePointerOut());
    }
    return codes;
}

TEST(VdmaGenlock, PointersFollowPg020sGrayTables)
{
    EXPECT_THAT(codesOf(1), ElementsAre(0, 1));
    EXPECT_THAT(codesOf(2), ElementsAre(0, 1, 3, 2));
    EXPECT_THAT(codesOf(3), ElementsAre(1, 3, 2, 6, 7, 5));
    EXPECT_THAT(codesOf(4), ElementsAre(0, 1, 3, 2, 6, 7, 5, 4));
    EXPECT_THAT(codesOf(5), ElementsAre(2, 6, 7, 5, 4, 12, 13, 15, 14, 10));
    EXPECT_THAT(codesOf(9), ElementsAreArray({4, 12, 13, 15, 14, 10, 11, 9, 8, //
                                              24, 25, 27, 26, 30, 31, 29, 28, 20}));
    EXPECT_THAT(codesOf(17), ElementsAreArray({8,  24, 25, 27, 26, 30, 31, 29, 28, 20, 21, 23,
                                               22, 18, 19, 17, 16, 48, 49, 51, 50, 54, 55, 53,
                                               52, 60, 61, 63, 62, 58, 59, 57, 56, 40}));
    const std::vector<int> most = codesOf(32);
    EXPECT_THAT(std::vector(most.end() - 6, most.end()), ElementsAre(39, 38, 34, 35, 33, 32));
}

TEST(VdmaGenlock, EveryStepChangesOneBitAndDecodesToItsStore)
{
    for (unsigned stores = 1; stores <= 32; ++stores) {
        const std::vector<int> codes = codesOf(stores);
        for (unsigned i = 0; i < codes.size(); ++i) {
            const auto change = static_cast<unsigned>(codes[i] ^ codes[(i + 1) % codes.size()]);
            EXPECT_EQ(std::popcount(change), 1);
            EXPECT_EQ(storeOfGrayCode(static_cast<uint8_t>(codes[i]), stores), i % stores);
        }
    }
    EXPECT_EQ(storeOfGrayCode(0, 3), std::nullopt);
    EXPECT_EQ(storeOfGrayCode(4, 3), std::nullopt);
}

TEST(VdmaGenlock, TheTripleBufferRecipeNeverShears)
{
    // Vivado's default core, and the register values of PG020's chapter 6.
    for (const Nanoseconds writePeriod : {30ns, 107ns, 450ns}) { // A line is read in 107 ns.
        VdmaRig rig{VdmaConfig{}};
        rig.start(kS2mm, 0x8B);
        rig.putFrame(1);
        rig.start(kMm2s, 0x8B);
        for (unsigned line = 8; line < 200; ++line) {
            ASSERT_EQ(rig.putLine(64, static_cast<uint8_t>(line / 4), line % 4 == 0), Flow::Ok);
            rig.run(writePeriod);
        }
        const std::vector<int> sent = rig.firstBytesSent();
        EXPECT_TRUE(std::is_sorted(sent.begin(), sent.end()));
        EXPECT_GT(sent.back(), 40);
        for (size_t line = 0; line < sent.size(); ++line)
            EXPECT_EQ(sent[line], sent[line - line % 4]);
    }
}

TEST(VdmaGenlock, ADynamicMasterSkipsTheStoreOfItsSlave)
{
    VdmaRig rig(kDynamic);
    rig.start(kS2mm, 0x8B);
    rig.start(kMm2s, 0x8B);
    for (uint8_t frame = 0; frame < 10; ++frame) {
        rig.putFrame(frame);
        if (frame == 4)
            rig.readFrame();
    }
    EXPECT_THAT(rig.storesRead, ElementsAre(1));
    EXPECT_THAT(rig.storesWritten, ElementsAre(0, 1, 2, 0, 1, 2, 0, 2, 0, 2));
    EXPECT_EQ(rig.vdma.read(0x24), 0x01020201U);
}

TEST(VdmaGenlock, ADynamicSlaveTakesTheLastCompleteFrame)
{
    // Figure 2-24: after 0, 1 and 2 the writer finds the reader on 0, and goes to 1.
    VdmaRig rig(kDynamic);
    rig.start(kS2mm, 0x8B);
    rig.start(kMm2s, 0x8B);
    rig.putFrame(0);
    rig.readFrame();
    rig.putFrame(1);
    rig.putFrame(2);
    rig.putFrame(3, 64, 1);
    rig.readFrame();
    EXPECT_THAT(rig.storesWritten, ElementsAre(0, 1, 2, 1));
    EXPECT_THAT(rig.storesRead, ElementsAre(0, 2));
}

TEST(VdmaGenlock, ASlaveTrailsItsMasterByTheFrameDelay)
{
    // Figure 2-23: the reader takes 2, 0 and 2 again, and skips 1.
    VdmaRig rig(genlocked(GenlockMode::Master, GenlockMode::Slave));
    rig.start(kS2mm, 0x03);
    rig.start(kMm2s, 0x8B);
    for (uint8_t frame = 0; frame < 4; ++frame) {
        rig.putFrame(frame);
        if (frame != 2)
            rig.readFrame();
    }
    EXPECT_THAT(rig.storesWritten, ElementsAre(0, 1, 2, 0));
    EXPECT_THAT(rig.storesRead, ElementsAre(2, 0, 2));
}

TEST(VdmaGenlock, TheWriteChannelCanBeTheSlave)
{
    VdmaRig rig(genlocked(GenlockMode::Slave, GenlockMode::Master, 5));
    rig.start(kMm2s, 0x03);
    rig.start(kS2mm, 0x8B, 64, 4, 2);
    for (uint8_t frame = 0; frame < 4; ++frame) {
        rig.readFrame();
        rig.putFrame(frame);
    }
    EXPECT_THAT(rig.storesWritten, ElementsAre(3, 4, 0, 1));
}

TEST(VdmaGenlock, RepeatOnErrorReusesTheStoreAndHidesTheFrame)
{
    for (const auto& [bytes, lines] : {std::pair{63U, 4U}, {65, 4}, {64, 3}, {64, 5}}) {
        for (const bool repeat : {true, false}) {
            VdmaRig rig(kDynamic);
            rig.start(kS2mm, repeat ? 0x808B : 0x8B);
            rig.start(kMm2s, 0x8B);
            rig.putFrame(0);
            rig.putFrame(1, bytes, lines);
            rig.putFrame(2, 64, 1);
            rig.readFrame();
            EXPECT_THAT(rig.storesWritten, ElementsAre(0, 1, repeat ? 1 : 2));
            EXPECT_THAT(rig.storesRead, ElementsAre(repeat ? 0 : 1));
        }
    }
}

/// A core with only a read channel, on another core's stores, whose pointer is its second input.
struct Reader {
    Reader(VdmaRig& rig, GenlockMode mode, VdmaChannelModel& master, uint32_t frameDelay)
        : vdma(rig.scheduler, rig.memory, configOf(rig.config, mode))
    {
        vdma.readChannel().output().connect(sent);
        vdma.readChannel().connectFramePointer(0, [] { return 0x3F; });
        vdma.readChannel().connectFramePointer(1, [&master] { return master.framePointerOut(); });
        vdma.write(0x00, 0x10B);
        for (uint32_t i = 0; i < rig.stores.size(); ++i)
            vdma.write(0x5C + 4 * i, static_cast<uint32_t>(rig.stores[i]->address()));
        vdma.write(0x58, frameDelay << 24 | 64);
        vdma.write(0x54, 1);
        vdma.write(0x50, 1);
    }

    static VdmaConfig configOf(VdmaConfig config, GenlockMode mode)
    {
        config.write.present = false;
        config.read.genlock = mode;
        config.read.genlockMasters = 2;
        return config;
    }

    VdmaModel vdma;
    RecordedStream sent;
};

/// UG934's modes for one writer and several readers. The writer fills each frame with its number.
struct SeveralReaders : testing::Test, VdmaRig {
    SeveralReaders() : VdmaRig(genlocked(GenlockMode::Master, GenlockMode::Master, 4))
    {
        start(kS2mm, 0x03);
        putFrame(0);
    }

    void sync(Reader& reader)
    {
        reader.vdma.readChannel().frameSync();
        run(1us);
    }
};

TEST_F(SeveralReaders, GenlockedEachKeepsItsOwnPace)
{
    Reader fast(*this, GenlockMode::Slave, vdma.writeChannel(), 1);
    Reader slow(*this, GenlockMode::Slave, vdma.writeChannel(), 1);
    for (uint8_t frame = 1; frame <= 4; ++frame) {
        putFrame(frame);
        sync(fast);
        sync(frame % 2 == 0 ? slow : fast);
    }
    EXPECT_THAT(fast.sent.words(), ElementsAre("00", "00", "01", "02", "02", "03"));
    EXPECT_THAT(slow.sent.words(), ElementsAre("01", "03"));
}

TEST_F(SeveralReaders, SameFrameTheSecondFollowsTheFirstThoughTheWriterHasMovedOn)
{
    Reader first(*this, GenlockMode::Slave, vdma.writeChannel(), 1);
    Reader second(*this, GenlockMode::Slave, first.vdma.readChannel(), 0);
    for (uint8_t frame = 1; frame < 7; frame += 2) {
        putFrame(frame);
        sync(first);
        putFrame(frame + 1);
        sync(second);
    }
    EXPECT_THAT(first.sent.words(), ElementsAre("00", "02", "04"));
    EXPECT_EQ(second.sent.words(), first.sent.words());
}

TEST_F(SeveralReaders, SynchronisedByTheWritersSofAllShowEveryFrame)
{
    Reader first(*this, GenlockMode::Slave, vdma.writeChannel(), 1);
    Reader second(*this, GenlockMode::Slave, vdma.writeChannel(), 1);
    vdma.writeChannel().observeLines([&](const VdmaLine& line) {
        if (line.line == 0) {
            first.vdma.readChannel().frameSync();
            second.vdma.readChannel().frameSync();
        }
    });
    for (uint8_t frame = 1; frame <= 6; ++frame) {
        putFrame(frame);
        run(frame * 1ms);
    }
    EXPECT_THAT(first.sent.words(), ElementsAre("00", "01", "02", "03", "04", "05"));
    EXPECT_EQ(second.sent.words(), first.sent.words());
}

TEST(VdmaGenlock, AnInputThatWasNotBuiltCannotBeWired)
{
    VdmaRig rig;
    EXPECT_THAT(errorOf([&] { rig.vdma.readChannel().connectFramePointer(1, [] { return 0; }); }),
                HasSubstr("no genlock input 1"));
}

} // namespace
} // namespace axv::test
