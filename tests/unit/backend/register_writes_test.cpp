#include <deque>
#include <fstream>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fpga/backend/chain/dma_sink.h"
#include "fpga/backend/chain/dma_source.h"
#include "fpga/backend/emulation/emulated_input.h"
#include "fpga/backend/emulation/emulated_output.h"
#include "fpga/design/board_file.h"
#include "fpga/files/small_text_file.h"
#include "tests/support/core_examples.h"
#include "tests/support/recorded_stream.h"
#include "tests/support/scratch_directory.h"

// Every register write for two frames on each example board, as "KIND OFFSET VALUE" in writes/.
// A change there is a change in what real cores are told, which no board here can judge.

namespace axv::test {
namespace {

using Lines = std::vector<std::string>;

class RecordingFabric : public Fabric {
public:
    RecordingFabric(std::unique_ptr<Fabric> fabric, Design design, Lines& writes)
        : fabric_(std::move(fabric)), design_(std::move(design)), writes_(writes)
    {
    }

    std::string_view backend() const override { return fabric_->backend(); }
    DmaMemory& memory() override { return fabric_->memory(); }
    GpioLine& line(const std::string& name, LineDirection direction) override
    {
        return fabric_->line(name, direction);
    }
    uint64_t openRegisters(const Design& design, Endpoint channel) override
    {
        return fabric_->openRegisters(design, channel);
    }
    RegisterBus& registersOf(Endpoint channel) override { return claim(channel).access.registers; }
    ClaimedCore claim(Endpoint channel) override
    {
        const ClaimedCore core = fabric_->claim(channel);
        Tap& tap = taps_.emplace_back(core.access.registers, design_.instanceAt(channel).type->kind,
                                      writes_);
        return {{tap, core.access.interrupt, core.access.clock}, core.reset};
    }

private:
    class Tap : public RegisterBus {
    public:
        Tap(RegisterBus& bus, std::string_view kind, Lines& writes)
            : bus_(bus), kind_(kind), writes_(writes)
        {
        }

        uint32_t read(uint32_t offset) override { return bus_.read(offset); }
        void write(uint32_t offset, uint32_t value) override
        {
            writes_.push_back(fmt::format("{} {:03x} {:08x}", kind_, offset, value));
            bus_.write(offset, value);
        }

    private:
        RegisterBus& bus_;
        std::string_view kind_;
        Lines& writes_;
    };

    std::unique_ptr<Fabric> fabric_;
    Design design_;
    Lines& writes_;
    std::deque<Tap> taps_;
};

class RegisterWrites : public testing::Test {
protected:
    /// What a driver writes depends on when its core interrupts, so that is held as it was
    /// recorded.
    static Design example(std::string_view name)
    {
        const std::string path = sourcePath(fmt::format("examples/boards/{}.toml", name));
        std::string text = readSmallTextFile(path);
        text.insert(text.find('\n', text.find("\n[vdma.") + 1), "\nframe-counter = 'completion'");
        return parseBoardFile(text, path);
    }

    void expectWrites(std::string_view name)
    {
        Lines recorded;
        std::ifstream file(sourcePath(fmt::format("tests/unit/backend/writes/{}.txt", name)));
        for (std::string line; std::getline(file, line);)
            recorded.push_back(line);
        EXPECT_EQ(fmt::format("{}", fmt::join(std::exchange(writes, {}), "\n")),
                  fmt::format("{}", fmt::join(recorded, "\n")))
            << name;
    }

    void send(const Chain& chain, const VideoFormat& video, const std::string& file)
    {
        OutputSide side = emulateOutput(
            chain,
            std::make_unique<HostOutput>(
                OutletOptions{file},
                chain.endsAtCable() ? std::optional(RasterSettings()) : std::nullopt, services),
            reports);
        side.fabric =
            std::make_unique<RecordingFabric>(std::move(side.fabric), chain.design, writes);
        DmaSink sink(std::move(side), {chain.dmaBus().settings()}, services);
        sink.configure(video);
        const FrameBuffer frame(video.pixels->layout, video.width, video.height);
        for (int i = 0; i < 2; ++i)
            ASSERT_EQ(sink.write(frame.view(), {}), Flow::Ok);
        ASSERT_EQ(sink.drain(), Flow::Ok);
    }

    /// A file is read to its end.
    void capture(const Chain& chain, const VideoFormat& video, const std::string& file)
    {
        const bool hasFile = !file.empty();
        CaptureSide side =
            emulateCapture(chain, {hasFile ? openHostInput({file}, waiter) : nullptr}, services);
        side.fabric =
            std::make_unique<RecordingFabric>(std::move(side.fabric), chain.design, writes);
        DmaSource source(std::move(side), {}, services);
        FrameBuffer frame(video.pixels->layout, video.width, video.height);
        ASSERT_EQ(source.awaitFrame(), Flow::Ok);
        source.configure(video);
        std::unique_ptr<LentFrame> latest; // As a sink keeps it.
        for (int i = 0; i < 2; ++i) {
            std::optional<FrameInfo> info;
            ASSERT_EQ(source.awaitFrame(), Flow::Ok);
            if (source.lendable() != nullptr)
                latest = source.lend(info.emplace());
            else
                ASSERT_EQ(source.read(frame.view(), info), Flow::Ok);
        }
        if (hasFile) {
            ASSERT_EQ(source.awaitFrame(), Flow::End);
        }
    }

    const PixelFormat* rgb = findPixelFormat("RGB");
    Waiter waiter;
    RecordedReports reports;
    ElementServices services{waiter, reports};
    Lines writes;
};

TEST_F(RegisterWrites, OfACapture)
{
    capture(findCaptureChain(example("tpg-capture"), "", true), {rgb, 64, 64}, {});
    expectWrites("tpg-capture");
    capture(findCaptureChain(example("hdmi-capture"), "", false), {rgb, 1280, 720, {60, 1}}, {});
    expectWrites("hdmi-capture");
}

TEST_F(RegisterWrites, OfADisplay)
{
    send(findDisplayChain(example("display"), ""), {rgb, 640, 480, {60, 1}}, {});
    expectWrites("display");
}

TEST_F(RegisterWrites, OfBothChannelsOfALoop)
{
    const ScratchDirectory scratch;
    const std::string file = scratch.path("s.axis");
    for (const auto& [name, format] : {std::pair("loopback", "RGB"), std::pair("filter", "YUY2")}) {
        const VideoFormat video{findPixelFormat(format), 64, 64};
        const FilterChains chains = findFilterChains(example(name), "");
        send(chains.input, video, file);
        expectWrites(fmt::format("{}-read", name));
        capture(chains.output, video, file);
        expectWrites(fmt::format("{}-write", name));
    }
}

} // namespace
} // namespace axv::test
