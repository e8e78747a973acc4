#include <algorithm>
#include <cstring>
#include <random>

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fpga/stream/bus_format.h"
#include "fpga/stream/description.h"
#include "fpga/video/row_packer.h"

namespace axv {
namespace {

constexpr int64_t kNoSimd = HWY_SCALAR | HWY_EMU128;

/// Memory between two pages that fault when touched.
class GuardedBytes {
public:
    static constexpr size_t kBytes = size_t{1} << 20;

    GuardedBytes()
        : mapping_(mmap(nullptr, kBytes + 2 * page_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))
    {
        EXPECT_EQ(mprotect(begin(), kBytes, PROT_READ | PROT_WRITE), 0);
    }
    ~GuardedBytes() { munmap(mapping_, kBytes + 2 * page_); }
    GuardedBytes(const GuardedBytes&) = delete;
    GuardedBytes& operator=(const GuardedBytes&) = delete;

    uint8_t* begin() const { return static_cast<uint8_t*>(mapping_) + page_; }
    uint8_t* end() const { return begin() + kBytes; }

private:
    size_t page_ = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    void* mapping_;
};

/// Runs a test as if the processor's best Highway target were the parameter.
class RowPackerOnTarget : public testing::TestWithParam<int64_t> {
protected:
    void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
    void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

    unsigned between(unsigned low, unsigned high)
    {
        return low + static_cast<unsigned>(random_() % (high - low + 1));
    }

    const PixelFormat& anyFormat() { return pixelFormats()[random_() % pixelFormats().size()]; }

    unsigned anyWidth(ColorFamily family)
    {
        // The widest take a kernel through several batches of tiles.
        constexpr std::array kWidest{40U, 40U, 900U, 900U, 900U, 900U, 900U, 7000U};
        const unsigned width = between(1, kWidest[between(0, kWidest.size() - 1)]);
        return halvesChromaWidth(family) ? roundUp(width, 2) : width;
    }

    BusFormat anyBus(const Layout& video)
    {
        BusSettings settings;
        settings.pixelsPerClock = between(0, 1) == 0 ? 1U << between(0, 3) : between(1, 64);
        settings.componentWidth = between(0, 1) == 0 ? 0 : between(1, 16);
        const size_t colours = BusFormat::resolve({}, planarLayout(video.family, 8)).order.size();
        do {
            settings.format = static_cast<StreamFormat>(between(0, 15));
        } while (familyOf(settings.format).value_or(video.family) != video.family ||
                 componentCount(settings.format) - colours > 1);

        settings = BusFormat::resolve(settings, video).settings();
        if (between(0, 1) == 0) {
            settings.componentOrder.resize(
                between(static_cast<unsigned>(settings.componentOrder.size()), 4), 'x');
            std::shuffle(settings.componentOrder.begin(), settings.componentOrder.end(), random_);
        }
        settings.tdataWidth = 0;
        if (between(0, 3) == 0)
            settings.tdataWidth = BusFormat::resolve(settings, video).tdataWidth + between(0, 70);
        return BusFormat::resolve(settings, video);
    }

    BusFormat anyIntelBus(const Layout& video)
    {
        BusSettings settings{.protocol = Protocol::IntelLite};
        settings.pixelsPerClock = between(0, 1) == 0 ? between(1, 8) : between(1, 64);
        settings.componentWidth = between(0, 1) == 0 ? 0 : between(1, 16);
        settings.format =
            streamFormatOf(video.family, video.family != ColorFamily::Yuv420 && between(0, 3) == 0);
        BusFormat bus = BusFormat::resolve(settings, video);
        if (between(0, 3) == 0)
            bus.tdataWidth += 8 * between(1, 9);
        if (!bus.rgb565 && between(0, 3) == 0)
            bus.significantBits = between(1, bus.componentWidth);
        return bus;
    }

    /// Against one guard page or the other, or a little way from the first.
    uint8_t* place(const GuardedBytes& memory, size_t bytes)
    {
        const unsigned choice = between(0, 2);
        return choice == 0 ? memory.end() - bytes
                           : memory.begin() + (choice == 1 ? 0 : between(1, 64));
    }

    void expectEqualsReference(const RowPlan& plan)
    {
        ConstBand from{};
        for (const RowPlan::Source& source : plan.sources) {
            uint8_t* row = place(sources_[source.row], source.rowBytes);
            std::generate_n(row, source.rowBytes, [this] { return random_(); });
            from[source.row] = row;
        }
        std::vector<uint8_t> expected(plan.rowBytes, 0x5a);
        packReference(plan, from, expected.data());

        constexpr uint8_t kUntouched = 0xa5;
        constexpr ptrdiff_t kMargin = 64;
        uint8_t* row = place(target_, plan.rowBytes);
        uint8_t* rowEnd = row + plan.rowBytes;
        uint8_t* first = row - std::min(kMargin, row - target_.begin());
        uint8_t* last = rowEnd + std::min(kMargin, target_.end() - rowEnd);
        std::fill(first, last, kUntouched);
        RowPacker(plan, between(0, 1) == 0 ? Stores::Cached : Stores::Streaming).pack(from, row);

        ASSERT_EQ(std::mismatch(row, rowEnd, expected.begin()).first - row, rowEnd - row);
        ASSERT_EQ(std::count(first, row, kUntouched), row - first);
        ASSERT_EQ(std::count(rowEnd, last, kUntouched), last - rowEnd);
    }

    void expectEqualsReference(const Layout& from, const Layout& to, unsigned width)
    {
        SCOPED_TRACE("width " + std::to_string(width));
        for (const RowLayout& row : to.rows)
            expectEqualsReference(planRow(from, row, width));
    }

    void expectEqualsReferenceBothWays(const PixelFormat& format, const BusFormat& bus)
    {
        SCOPED_TRACE(toString(StreamDescription{bus.settings(), {&format}}));
        const unsigned width = anyWidth(bus.family);
        expectEqualsReference(format.layout, bus.layout(), width);
        expectEqualsReference(bus.layout(), format.layout, width);
    }

private:
    std::mt19937 random_{934};
    std::array<GuardedBytes, kMaxBandRows> sources_;
    GuardedBytes target_;
};

TEST_P(RowPackerOnTarget, EqualsTheReferenceToAndFromAnyBus)
{
    for (int round = 0; round < 600 && !HasFailure(); ++round) {
        const PixelFormat& format = anyFormat();
        expectEqualsReferenceBothWays(format, anyBus(format.layout));
    }
}

TEST_P(RowPackerOnTarget, EqualsTheReferenceToAndFromAnyIntelBus)
{
    for (int round = 0; round < 300 && !HasFailure(); ++round) {
        const PixelFormat& format = anyFormat();
        expectEqualsReferenceBothWays(format, anyIntelBus(format.layout));
    }
}

TEST_P(RowPackerOnTarget, EqualsTheReferenceBetweenMemoryFormats)
{
    for (const PixelFormat& from : pixelFormats()) {
        for (const PixelFormat& to : pixelFormats()) {
            if (from.layout.family != to.layout.family || HasFailure())
                continue;
            SCOPED_TRACE(std::string(from.name) + " to " + std::string(to.name));
            expectEqualsReference(from.layout, to.layout, between(1, 500));
        }
    }
}

TEST_P(RowPackerOnTarget, HasAKernelForEveryFormatOnTheUsualBuses)
{
    const auto kernel =
        (GetParam() & kNoSimd) != 0 ? RowPacker::Method::WordKernel : RowPacker::Method::Simd;
    const auto expectKernels = [kernel](const Layout& from, const Layout& to) {
        for (const RowLayout& row : to.rows) {
            const RowPacker packer(planRow(from, row, 1920));
            EXPECT_EQ(packer.method(), packer.plan().isCopy() ? RowPacker::Method::Copy : kernel);
        }
    };
    for (const PixelFormat& format : pixelFormats()) {
        for (const unsigned pixelsPerClock : {1, 2, 4, 8}) {
            SCOPED_TRACE(std::string(format.name) + " at " + std::to_string(pixelsPerClock));
            for (const Protocol protocol : {Protocol::Xilinx, Protocol::IntelLite}) {
                BusSettings settings{.protocol = protocol, .pixelsPerClock = pixelsPerClock};
                if (isIntel(protocol) && format.layout.family == ColorFamily::Yuv420)
                    settings.format = StreamFormat::Yuv420;
                const Layout bus = BusFormat::resolve(settings, format.layout).layout();
                expectKernels(format.layout, bus);
                expectKernels(bus, format.layout);
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(, RowPackerOnTarget,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

} // namespace
} // namespace axv
