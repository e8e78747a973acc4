#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "fpga/backend/capture/capture_cores.h"
#include "fpga/backend/capture/injecting_model.h"
#include "fpga/backend/capture/stream_feeder.h"
#include "fpga/backend/stream_input.h"
#include "fpga/cores/tpg/model.h"
#include "fpga/cores/vdma/model.h"
#include "fpga/cores/video_in/clocked_source.h"
#include "fpga/cores/video_in/video_in.h"
#include "fpga/cores/vtc/model.h"

namespace axv {

/// The models of a CaptureRoute, wired as it says, with colour bars on Video In's cable.
class CaptureModels : public CaptureCores, private EmulatedInput {
public:
    /// `stream`, if any, goes into the route's first core.
    CaptureModels(const CaptureRoute& route, std::unique_ptr<StreamInput> stream,
                  const Settings& settings, Host host);

    std::string_view backend() const override { return "emulation"; }
    DmaMemory& memory() override { return memory_; }
    CoreAccess vdma() override { return cores_->vdma.access(VdmaDirection::Write); }
    CoreAccess tpg() override { return cores_->tpg->access(); }
    TpgDriver::ResetLine tpgResetLine() override;
    CoreAccess tpgTiming() override { return cores_->tpgTiming->access(); }
    CoreAccess detector() override { return cores_->detector->access(); }
    EmulatedInput* emulatedInput() override { return this; }

private:
    /// Keeps a fault until the frame that it belongs to has been captured.
    struct FaultLatch : Reporter {
        void fault(const Fault& seen) override { held = seen; }
        void passOn(const BackendNote& /*note*/) override {}
        void count(Tally /*tally*/, uint64_t /*amount*/) override {}
        void announce(const std::string& /*text*/) override {}
        void warn(const std::string& /*text*/) override {}

        std::optional<Fault> held;
    };

    /// From the output towards the input, so that each outlives what feeds it.
    struct Cores {
        Cores(Simulation& simulation, EmulatedMemory& memory, const VdmaConfig& config)
            : vdma(simulation, memory, config)
        {
        }

        VdmaModel vdma;
        std::optional<InjectingModel> injector;
        std::optional<TpgModel> tpg;
        std::optional<VtcModel> tpgTiming;
        std::optional<VtcModel> detector;
        std::optional<VideoIn> videoIn;
        std::optional<FrameBuffer> bars;
        std::optional<ClockedSource> cable;
        std::optional<StreamFeeder> feeder;
    };

    Kind kind() const override;
    Wait describe(VideoHints& hints) override;
    bool hasChanged() const override { return cores_->feeder && cores_->feeder->hasChanged(); }
    void prepare(const CaptureRoute& route, const VideoFormat& format,
                 uint64_t firstFrame) override;
    FrameStart startOf(uint64_t frame) override;
    std::optional<Fault> takeOverflow() override { return std::exchange(overflow_.held, {}); }
    std::optional<Fault> explainSilence() const override;
    void finish() override;

    void build();
    void plug(const VideoTiming& timing, const VideoFormat& video);

    CaptureRoute route_;
    std::unique_ptr<StreamInput> input_;
    StreamSource* stream_ = nullptr;
    std::vector<Injection> injections_;
    Timeout timeout_;
    Reporter& reporter_;
    uint64_t frameBeats_ = 0;
    FaultLatch overflow_;
    Simulation simulation_;
    EmulatedMemory memory_;
    mutable std::optional<Cores> cores_;
};

} // namespace axv
