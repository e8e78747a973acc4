// Stock images, on trees of files that stand for /sys, /proc and /dev.

#include <cstring>
#include <fstream>

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/mman.h>

#include "fpga/backend/uio/core_nodes.h"
#include "fpga/backend/uio/kernel_memory.h"
#include "fpga/backend/uio/memory_device.h"
#include "fpga/backend/uio/page_address.h"
#include "fpga/design/board_file.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using namespace std::string_literals;
using testing::AllOf;
using testing::HasSubstr;

class StockImage : public testing::Test {
protected:
    StockImage()
    {
        design.family = "zynq";
        setRoot("tul,pynq-z2\0xlnx,zynq-7000\0"s);
        put("sys/class/fpga_manager/fpga0/state", "operating\n");
        put("proc/iomem", "00000000-1fffffff : System RAM\n  00008000-00afffff : Kernel code\n");
    }

    std::string place(const std::string& name) const
    {
        const std::filesystem::path path = scratch.path(name);
        create_directories(path.parent_path());
        return path;
    }
    void put(const std::string& name, const std::string& text) const
    {
        std::ofstream(place(name)) << text;
    }
    void putWord(const std::string& name, uint64_t index, uint64_t word) const
    {
        const UniqueFd file(::open(place(name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
        ASSERT_EQ(::pwrite(file.get(), &word, 8, static_cast<off_t>(index * 8)), 8);
    }
    void setRoot(const std::string& names) const
    {
        put("sys/firmware/devicetree/base/compatible", names);
    }
    void bind(const std::string& device, const std::string& driver) const
    {
        std::filesystem::create_symlink("../../drivers/" + driver,
                                        place("sys/bus/platform/devices/" + device + "/driver"));
    }
    UioNode node() const { return nodeOf(design, design.endpoints().at(0), nodes, machine); }
    std::string refusal() const
    {
        return errorOf([this] { return node(); });
    }

    ScratchDirectory scratch;
    Machine machine{scratch.path("")};
    Design design = parseBoardFile(
        "version = 1\n[vdma.v]\naddress = 0x40000000\nwrite.stream-format = 'rgb'", "board.toml");
    std::vector<UioNode> nodes{{.name = "fabric", .address = 0x4000'0000, .bytes = 0x1'0000}};
};

TEST_F(StockImage, ACoreIsReachedByItsAddressThoughTheFabricNodeIsThere)
{
    bind("40000000.fabric", "uio_pdrv_genirq");
    bind("40010000.neighbour", "xilinx-vdma");
    EXPECT_TRUE(node().isAllMemory);
    EXPECT_EQ(node().path, scratch.path("dev/mem"));
    EXPECT_EQ(node().address, 0x4000'0000U);

    nodes.push_back({.name = "dma", .address = 0x4000'0000, .bytes = 0x1'0000});
    EXPECT_EQ(node().name, "dma");
}

TEST_F(StockImage, TheAudioNodeOfAPynqZ2SparesNoCoreTheChecks)
{
    design.cores[0].window = AddressRange{0x43c0'0000, 0x43c3'ffff};
    nodes.push_back({.name = "audio-codec-ctrl", .address = 0x43c0'0000, .bytes = 0x1'0000});
    bind("43c00000.audio-codec-ctrl", "uio_pdrv_genirq");
    EXPECT_EQ(node().bytes, 0x4'0000U);
    put("sys/class/fpga_manager/fpga0/state", "unknown\n");
    EXPECT_THAT(refusal(), HasSubstr("No bitstream"));
}

TEST_F(StockImage, APcIsToldToEmulateAndItsHeapIsLeftAlone)
{
    std::filesystem::remove_all(scratch.path("sys"));
    put("dev/dma_heap/reserved", "");
    for (const char* family : {"zynq", ""}) {
        design.family = family;
        EXPECT_THAT(refusal(), AllOf(HasSubstr("no device tree"), HasSubstr("backend=emulation")));
        EXPECT_FALSE(findPageSource(design, nodes, machine));
    }
}

TEST_F(StockImage, TheTreeMustNameTheFamilyOfTheHandoff)
{
    for (const char* family : {"zynquplus", "zynquplusRFSOC", "versal", "artix7"}) {
        design.family = family;
        EXPECT_THAT(refusal(), AllOf(HasSubstr(family), HasSubstr("is a Zynq 7000")));
    }
    setRoot("xlnx,zynqmp-smk-k26-revA\0xlnx,zynqmp-smk-k26\0xlnx,zynqmp\0"s);
    for (const char* family : {"zynquplus", "zynquplusRFSOC", "azynquplus", ""}) {
        design.family = family;
        EXPECT_TRUE(node().isAllMemory);
    }
    design.family = "zynq";
    EXPECT_THAT(refusal(), HasSubstr("is a Zynq UltraScale+"));
}

TEST_F(StockImage, AnFpgaThatIsNotOperatingSaysHowToLoadIt)
{
    for (const char* state : {"unknown", "write error", "power off"}) {
        put("sys/class/fpga_manager/fpga0/state", state + "\n"s);
        EXPECT_THAT(refusal(),
                    AllOf(HasSubstr("No bitstream"), HasSubstr(state), HasSubstr("fpgautil")));
    }
}

TEST_F(StockImage, AnAddressThatADriverOrTheRamHasIsRefused)
{
    put("proc/iomem", "00000000-7fefffff : System RAM\n");
    EXPECT_THAT(refusal(), HasSubstr("System RAM"));
    put("proc/iomem", "3fff0000-4002ffff : 3fff0000.v_proc_ss scaler@3fff0000\n");
    EXPECT_THAT(refusal(), HasSubstr("v_proc_ss"));
    put("proc/iomem", "3fff0000-3fffffff : below\n40010000-4001ffff : above\n");
    EXPECT_TRUE(node().isAllMemory);
    bind("40000000.dma", "xilinx-vdma");
    EXPECT_THAT(refusal(),
                HasSubstr("write 40000000.dma to /sys/bus/platform/drivers/xilinx-vdma/unbind"));
}

TEST_F(StockImage, ThePageMapMustShowEachPageToFollowTheLast)
{
    put("pages", std::string(3 * pageBytes(), '\0'));
    const UniqueFd file(::open(scratch.path("pages").c_str(), O_RDWR | O_CLOEXEC));
    const MemoryMapping mapping(file.get(), 3 * pageBytes(), 0);
    const auto addressWith = [&](std::array<uint64_t, 3> entries) {
        uint64_t page = reinterpret_cast<uintptr_t>(mapping.bytes().data()) / pageBytes();
        for (const uint64_t entry : entries)
            putWord("proc/self/pagemap", page++, entry);
        return physicalAddressOf(mapping.bytes(), machine);
    };
    constexpr uint64_t kHere = 0xa100'0000'0000'0000; // Present, shared and mapped once.
    EXPECT_EQ(addressWith({kHere | 0x500, kHere | 0x501, kHere | 0x502}), 0x500 * pageBytes());
    EXPECT_THAT(mapping.bytes(), testing::Each(0));
    EXPECT_THAT(errorOf([&] {
                    return addressWith({kHere | 0x500, kHere | 0x501, kHere | 0x503});
                }),
                HasSubstr("not contiguous"));
    EXPECT_THAT(errorOf([&] {
                    return addressWith({kHere | 0x500, 0x501, kHere | 0x502});
                }),
                HasSubstr("not contiguous"));
    EXPECT_THAT(errorOf([&] {
                    return addressWith({kHere, kHere, kHere});
                }),
                HasSubstr("Run as root"));
}

TEST_F(StockImage, PagesThatThePageMapHidesAreFoundByTheirMarks)
{
    const size_t page = pageBytes();
    put("proc/iomem", fmt::format("0-{:x} : System RAM\n", 16 * page - 1));
    put("proc/kpageflags", std::string(size_t{16} * 8, '\0'));
    put("dev/mem", std::string(16 * page, '\0'));
    const UniqueFd file(::open(scratch.path("dev/mem").c_str(), O_RDWR | O_CLOEXEC));
    const MemoryMapping mapping(file.get(), 3 * page, static_cast<off_t>(7 * page));
    const auto find = [&] { return physicalAddressOf(mapping.bytes(), machine); };
    EXPECT_EQ(find(), 7 * page);

    ASSERT_NE(::mmap(&mapping.bytes()[page], page, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                     file.get(), static_cast<off_t>(13 * page)),
              MAP_FAILED);
    EXPECT_THAT(errorOf(find), HasSubstr("not contiguous"));

    // A page of a process is not even read.
    putWord("proc/kpageflags", 9, 1U << 12);
    EXPECT_THAT(errorOf(find), HasSubstr("does not tell"));
}

TEST_F(StockImage, BuffersClimbIntoTheReachOfTheDmaOrSayWhyNot)
{
    put("pages", "");
    const UniqueFd file(::open(scratch.path("pages").c_str(), O_RDWR | O_CLOEXEC));
    constexpr uint64_t kStart = 0x0c00'0000;
    uint64_t next = 0;
    const PageSource cma{"", "zocl", [&](size_t bytes) {
                             if (next + bytes > 0x1400'0000)
                                 throw Error(ErrorKind::NoSpace, "Full.");
                             return KernelPages{{},
                                                MemoryMapping(file.get(), pageBytes(), 0),
                                                std::exchange(next, next + bytes)};
                         }};
    const auto within = [&](uint64_t first, uint64_t last) {
        next = kStart;
        return takeWithin(cma, 1 << 20, std::vector{AddressRange{first, last}}, "The DMA").address;
    };
    EXPECT_EQ(within(0, 0x1fff'ffff), kStart);
    EXPECT_EQ(within(0x1000'0000, 0x1fff'ffff), 0x1000'0000U);
    EXPECT_EQ(within(kStart + 0x1'0000, 0x1fff'ffff), kStart + 0x10'0000);
    EXPECT_THAT(errorOf([&] { return within(0, kStart + 0xffff); }),
                AllOf(HasSubstr("The DMA reaches only"), HasSubstr("zocl is at 0xc000000")));
    EXPECT_THAT(errorOf([&] { return within(0x2000'0000, 0x3fff'ffff); }), HasSubstr("cma="));
}

} // namespace
} // namespace axv::test
