#pragma once

#include <optional>

#include "fpga/backend/board/route.h"
#include "fpga/backend/field_stager.h"
#include "fpga/backend/frame_sink.h"
#include "fpga/backend/uio/dma_buf_importer.h"
#include "fpga/backend/uio/uio_board.h"

namespace axv {

/// Sends frames through a real read channel: each once, or into a Video Out over and over until
/// the next. A call returns while its frame is under way, so the next is packed meanwhile.
class UioSender : public FrameSink {
public:
    UioSender(const Board& board, const OutputRoute& route, const Settings& settings, Host host);

    std::string_view backend() const override { return "uio"; }
    bool accepts(const PixelFormat& pixels) const override;
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    /// A wire carries no remarks.
    void passOn(const StreamEvent& /*remark*/) override {}
    Flow drain() override;
    /// The frame that is under way goes out whole, or its receiver would see a fault.
    void flush() override {}

    unsigned heldDmaBufs() const override;
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override;
    Flow releaseDmaBufs() override;
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override;

    /// Sends a frame of zeros, to push out what a core downstream holds back.
    Flow writePadding();

protected:
    UioBoard& board() { return board_; }
    const Host& host() const { return host_; }
    const BusFormat& bus() const { return route_.vdma.read.bus; }
    uint64_t fieldsSent() const { return fields_; }
    /// Halts the channel at once.
    void stop();

private:
    bool repeats() const { return route_.videoOut.has_value(); }
    Flow submit(VdmaFrame frame);
    Flow finish();
    [[noreturn]] void failBlocked();
    Flow showCopyOf(const DmaBufFrame& frame);

    OutputRoute route_;
    BusSettings busSettings_;
    Timeout timeout_;
    Host host_;
    UioBoard board_;
    UioCore& channel_;
    DmaRegion& memory_;
    std::optional<ResetGpio> reset_;
    DmaBufImporter importer_;
    VdmaReader reader_;

    VideoFormat format_;
    std::optional<FieldStager> stager_;
    uint64_t fields_ = 0;
    VdmaFrame showing_;                    // The latest, if it repeats().
    std::optional<DmaBufFrame> showingOf_; // What that is, if it is upstream's.
};

} // namespace axv
