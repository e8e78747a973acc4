#include <map>

#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(VdmaRegisters, TheTableHasPg020sOffsetsResetValuesAndAccessTypes)
{
    struct Row {
        const char* name;
        uint32_t offset, reset, writable, clearable;
    };
    constexpr std::array<Row, 25> kRows{{
        {"MM2S_VDMACR", 0x00, 0x00010082, 0xFFFFFF9F, 0},
        {"MM2S_VDMASR", 0x04, 0x00010001, 0, 0x00007090},
        {"MM2S_REG_INDEX", 0x14, 0, 0x00000001, 0},
        {"MM2S_FRMSTORE", 0x18, 0, 0x0000003F, 0},
        {"FRMPTR_STS", 0x24, 0, 0, 0},
        {"PARK_PTR_REG", 0x28, 0, 0x00001F1F, 0},
        {"VDMA_VERSION", 0x2C, 0x62000000, 0, 0},
        {"S2MM_VDMACR", 0x30, 0x00010082, 0xFFFFFF9F, 0},
        {"S2MM_VDMASR", 0x34, 0x00000001, 0, 0x0000F990},
        {"S2MM_VDMA_IRQ_MASK", 0x3C, 0, 0x0000000F, 0},
        {"S2MM_REG_INDEX", 0x44, 0, 0x00000001, 0},
        {"S2MM_FRMSTORE", 0x48, 0, 0x0000003F, 0},
        {"MM2S_VSIZE", 0x50, 0, 0x00001FFF, 0},
        {"MM2S_HSIZE", 0x54, 0, 0x0000FFFF, 0},
        {"MM2S_FRMDLY_STRIDE", 0x58, 0x01000000, 0x1F00FFFF, 0},
        {"MM2S_START_ADDRESS1", 0x5C, 0, 0xFFFFFFFF, 0},
        {"MM2S_START_ADDRESS16", 0x98, 0, 0xFFFFFFFF, 0},
        {"S2MM_VSIZE", 0xA0, 0, 0x00001FFF, 0},
        {"S2MM_HSIZE", 0xA4, 0, 0x0000FFFF, 0},
        {"S2MM_FRMDLY_STRIDE", 0xA8, 0x01000000, 0x1F00FFFF, 0},
        {"S2MM_START_ADDRESS1", 0xAC, 0, 0xFFFFFFFF, 0},
        {"S2MM_START_ADDRESS16", 0xE8, 0, 0xFFFFFFFF, 0},
        {"ENABLE_VERTICAL_FLIP", 0xEC, 1, 0x00000001, 0},
        {"S2MM_HSIZE_STATUS", 0xF0, 0, 0, 0},
        {"S2MM_VSIZE_STATUS", 0xF4, 0, 0, 0},
    }};
    EXPECT_EQ(vdma::registerTable().size(), kRows.size() + 2 * 14); // Start addresses 2 to 15.
    for (const Row& row : kRows) {
        SCOPED_TRACE(row.name);
        const Register* reg = findRegister(vdma::registerTable(), row.name);
        ASSERT_NE(reg, nullptr);
        EXPECT_EQ(reg->offset, row.offset);
        EXPECT_EQ(reg->resetValue(), row.reset);
        EXPECT_EQ(reg->mask(Access::ReadWrite), row.writable);
        EXPECT_EQ(reg->mask(Access::WriteOneToClear), row.clearable);
    }
}

using Dump = std::map<uint32_t, uint32_t>;

/// Every word that is not zero.
Dump dump(VdmaRig& rig)
{
    Dump words;
    for (uint32_t offset = 0; offset < 0x200; offset += 4) {
        if (const uint32_t word = rig.vdma.read(offset); word != 0)
            words[offset] = word;
    }
    return words;
}

const Dump kAfterReset{{0x00, 0x00010082}, {0x04, 0x00010001}, {0x2C, 0x62000000},
                       {0x30, 0x00010082}, {0x34, 0x00000001}, {0x58, 0x01000000},
                       {0xA8, 0x01000000}};

void writeOnes(VdmaRig& rig)
{
    for (uint32_t offset = 0; offset < 0x200; offset += 4)
        rig.vdma.write(offset, offset == 0x00 || offset == 0x30 ? 0xFFFFFFFA : 0xFFFFFFFF);
}

TEST(VdmaRegisters, TheDefaultCoreKeepsOnlyTheBitsThatItHas)
{
    VdmaRig rig{VdmaConfig{}};
    EXPECT_EQ(dump(rig), kAfterReset);
    writeOnes(rig);
    EXPECT_EQ(dump(rig), (Dump{{0x00, 0xFFFFFF9A},
                               {0x04, 0x00FF0001},
                               {0x28, 0x00001F1F},
                               {0x2C, 0x62000000},
                               {0x30, 0xFFFFFF9A},
                               {0x34, 0x00FF0001},
                               {0x3C, 0x0000000F},
                               {0x50, 0x00001FFF},
                               {0x54, 0x0000FFFF},
                               {0x58, 0x1F00FFFF},
                               {0x5C, 0xFFFFFFFF},
                               {0x60, 0xFFFFFFFF},
                               {0x64, 0xFFFFFFFF},
                               {0xA0, 0x00001FFF},
                               {0xA4, 0x0000FFFF},
                               {0xA8, 0x1F00FFFF},
                               {0xAC, 0xFFFFFFFF},
                               {0xB0, 0xFFFFFFFF},
                               {0xB4, 0xFFFFFFFF}}));
}

TEST(VdmaRegisters, ASoftResetTakesTimeAndLeavesTheOtherChannelAlone)
{
    VdmaRig rig{VdmaConfig{}};
    writeOnes(rig);
    rig.vdma.write(0x00, 0x4);
    EXPECT_EQ(rig.vdma.read(0x00) & 0x4, 0x4U);
    rig.run(1us);
    EXPECT_EQ(rig.vdma.read(0x00), 0x00010082U);
    EXPECT_EQ(rig.vdma.read(0x28), 0x00001F00U);
    EXPECT_EQ(rig.vdma.read(0xAC), 0xFFFFFFFFU);
    rig.vdma.write(0x30, 0x4);
    rig.run(1us);
    EXPECT_EQ(dump(rig), kAfterReset);
}

TEST(VdmaRegisters, FollowSynthesis)
{
    VdmaRig rig({.read = {.present = false},
                 .write = {.genlock = GenlockMode::Master},
                 .verticalFlip = true,
                 .debugRegisters = true});
    EXPECT_EQ(dump(rig), (Dump{{0x2C, 0x62000000},
                               {0x30, 0x00010002},
                               {0x34, 0x00000001},
                               {0x48, 3},
                               {0xA8, 0x01000000},
                               {0xEC, 1}}));
    rig.vdma.write(0x30, 0x00000008); // A master has no GenlockEn, and a count of 0 becomes 1.
    EXPECT_EQ(rig.vdma.read(0x30), 0x00010000U);
}

TEST(VdmaRegisters, TheIndexRegisterReachesStores17To32)
{
    VdmaRig rig({.stores = 18});
    rig.vdma.write(0xB0, 2);
    rig.vdma.write(0x44, 1);
    rig.vdma.write(0xB0, 18);
    rig.vdma.write(0xB4, 19);
    EXPECT_EQ(rig.vdma.read(0xB0), 18U);
    EXPECT_EQ(rig.vdma.read(0xB4), 0U);
    rig.vdma.write(0x44, 0);
    EXPECT_EQ(rig.vdma.read(0xB0), 2U);
}

TEST(VdmaRegisters, ExplainAStatus)
{
    const Register& status = *findRegister(vdma::registerTable(), "s2mm_vdmasr");
    EXPECT_EQ(flagsIn(status, 0x41), "halted, decode error");
    EXPECT_THAT(explain(status, 0x15810),
                AllOf(HasSubstr("VDMAIntErr"), HasSubstr("sof-late"), HasSubstr("FrmCnt_Irq"),
                      HasSubstr("Err_Irq"), testing::Not(HasSubstr("Halted"))));
}

TEST(VdmaConfig, CheckNamesTheParameterThatPg020RulesOut)
{
    const auto wrong = [](const VdmaConfig& config) {
        return config.check().value_or(VdmaConfig::Problem{"nothing"}).parameter;
    };
    EXPECT_EQ(wrong({}), "nothing");
    EXPECT_EQ(wrong({.stores = 32, .read = {.memoryWidth = 1024, .streamWidth = 1024}}), "nothing");
    EXPECT_EQ(wrong({.stores = 0}), "stores");
    EXPECT_EQ(wrong({.stores = 33}), "stores");
    EXPECT_EQ(wrong({.stores = 9, .addressWidth = 33}), "stores");
    EXPECT_EQ(wrong({.addressWidth = 65}), "address-width");
    EXPECT_EQ(wrong({.read = {.memoryWidth = 48}}), "read.memory-width");
    EXPECT_EQ(wrong({.write = {.streamWidth = 30}}), "write.stream-width");
    EXPECT_EQ(wrong({.write = {.streamWidth = 72}}), "write.stream-width");
    EXPECT_EQ(wrong({.read = {.memoryWidth = 128, .streamWidth = 72, .realignment = true}}),
              "read.realignment");
    EXPECT_EQ(wrong({.read = {.frameSync = FrameSyncSource::Tuser}}), "read.frame-sync");
    EXPECT_EQ(wrong({.write = {.genlockMasters = 17}}), "write.genlock-masters");
    EXPECT_EQ(wrong({.write = {.present = false}, .verticalFlip = true}), "vertical-flip");
    EXPECT_EQ(wrong({.read = {.present = false}, .write = {.present = false}}), "read");
}

} // namespace
} // namespace axv::test
