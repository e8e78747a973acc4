#pragma once

#include <optional>

#include "fpga/backend/chain/chain_output.h"
#include "fpga/backend/chain/chain_script.h"
#include "fpga/backend/chain/field_stager.h"
#include "fpga/backend/chain/running_chain.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/frames/mode_choice.h"

namespace axv {

struct OutputOptions {
    /// Of the stream that leaves the DMA. Where synthesis fixed it, nothing is open.
    BusSettings bus;
    RasterSettings raster;
    Timeout timeout;
    Scripts scripts;
};

/// Frames into a chain that starts in memory, by the register drivers, on any fabric. Each is sent
/// once, or into a running raster over and over until the next. Where a frame was packed into a
/// store, a call returns while it is under way, so the next is packed meanwhile.
class DmaSink : public FrameSink {
public:
    DmaSink(OutputSide side, const OutputOptions& options, ElementServices services);

    std::string_view backend() const override { return side_.fabric->backend(); }
    bool accepts(const PixelFormat& pixels) const override { return canCarry(bus_, pixels); }
    bool prefers(const PixelFormat& pixels) const override
    {
        return side_.chain.design.isHandoff && dma_.keepsAsItIs(side_.chain.dmaBus(), pixels);
    }
    std::vector<VideoHints> preferredFormats() const override;
    void configure(const VideoFormat& format) override;
    bool carriesPresentation() const override { return side_.output->carriesPresentation(); }
    Nanoseconds renderDelay() const override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& notice) override { side_.output->passOn(notice); }
    Flow drain() override;
    /// A frame that is under way goes out whole, or its receiver would see a fault.
    void flush() override { side_.output->flush(); }

    unsigned heldDmaBufs() const override;
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override;
    Flow releaseDmaBufs() override;
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override;

protected:
    /// Comes before each field of the video, once the last has been sent.
    virtual Flow awaitTurn() { return Flow::Ok; }
    /// Sends a frame of zeros, to push out what a core downstream holds back.
    Flow writePadding();
    const ElementServices& services() const { return services_; }
    uint64_t fieldsSent() const { return fields_; }

private:
    bool repeats() const { return side_.output->needsRepeats(); }
    const std::string& displayName() const;
    bool canGoOn(const BusFormat& bus, const StageVideo& video) const;
    void renewDrivers(const BusFormat& bus, const StageVideo& video);
    void halt();
    Flow submit(DmaFrame frame, const FrameStart& start = {}, bool isBorrowed = false);
    Flow runScript();
    Flow finish();
    Flow finishOrHalt();
    [[noreturn]] void failBlocked();
    Flow showCopyOf(const DmaBufFrame& frame);

    OutputSide side_;
    BusSettings bus_;
    Timeout timeout_;
    DmaTraits dma_;
    ElementServices services_;
    ChainScript script_;
    std::optional<ModeChoice> modes_; // If the chain has a raster to program.

    VideoFormat format_;
    std::optional<RasterPlan> raster_;
    std::optional<RunningChain> running_;
    std::optional<FieldStager> stager_;
    uint64_t fields_ = 0;
    std::optional<uint64_t> frame_;        // The latest that was given.
    std::optional<uint64_t> prepared_;     // The latest whose steps have run, on these drivers.
    DmaFrame showing_;                     // The latest, if it repeats().
    std::optional<DmaBufFrame> showingOf_; // What that is, if it is upstream's.
};

} // namespace axv
