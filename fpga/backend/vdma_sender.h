#pragma once

#include <optional>

#include "fpga/backend/direct_sender.h"
#include "fpga/backend/field_stager.h"
#include "fpga/backend/frame_sink.h"
#include "fpga/backend/stream_outlet.h"
#include "fpga/cores/vdma/model.h"

namespace axv {

/// Throws for the protocols that carry blanking.
const BusSettings& withoutBlanking(const BusSettings& bus);

/// Sends each frame once through the VDMA's driver and the model of its read channel.
class VdmaSender : public FrameSink {
public:
    /// Without `synthesised`, the core is built to suit each format.
    VdmaSender(const Settings& settings, Host host, std::optional<VdmaConfig> synthesised = {});

    std::string_view backend() const override { return "emulation"; }
    bool accepts(const PixelFormat& pixels) const override;
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& remark) override { outlet_.passOn(remark); }
    Flow drain() override { return outlet_.end(); }
    void flush() override { outlet_.markGap(); }

private:
    /// A core synthesised for one width of bus.
    struct Core {
        Core(const VdmaConfig& config, StreamSink& output, Host host);

        Simulation simulation;
        EmulatedMemory memory;
        VdmaModel model;
        VdmaReader reader;
    };

    Flow send(const ConstFrameView& field, const FrameStart& start);

    BusSettings settings_;
    unsigned stores_;
    std::optional<VdmaConfig> synthesised_;
    Host host_;
    StreamOutlet outlet_;
    VideoFormat format_;
    std::optional<Core> core_;
    std::optional<FieldStager> stager_;
    std::optional<DirectSender> direct_; // In place of both.
};

} // namespace axv
