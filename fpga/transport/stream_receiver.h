#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/frames/element_services.h"
#include "fpga/frames/fault_gate.h"
#include "fpga/frames/frame_clock.h"
#include "fpga/frames/frame_source.h"
#include "fpga/stream/field_reader.h"
#include "fpga/stream/injector.h"
#include "fpga/stream/intel/field_order.h"
#include "fpga/stream/protocols.h"
#include "fpga/stream/receive_plan.h"
#include "fpga/transport/stream_input.h"

namespace axv {

/// Turns a stream into frames, following it from one format to the next.
class StreamReceiver : public FrameSource {
public:
    StreamReceiver(std::unique_ptr<StreamInput> input, ReceiverOptions options,
                   ElementServices services);

    std::string_view backend() const override { return input_->backend(); }
    Pacing pacing() const override { return input_->isLive() ? Pacing::Arrival : Pacing::OnDemand; }

    void constrain(const VideoHints& fixed) override;
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !assembler_; }
    void configure(const VideoFormat& format) override;

    Flow awaitFrame() override;
    std::optional<Nanoseconds> nextTime() const override;
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;

    bool canSeek() const override { return input_->rewinds(); }
    void seek(Nanoseconds time) override;
    void finish() override { input_->finish(); }

protected:
    /// Once it has been configured.
    const BusFormat& bus() const { return reception_->bus; }

private:
    /// All that starts afresh when the stream is opened.
    struct Reading {
        std::optional<ProtocolDecoder> decoder;
        std::optional<InjectingSource> injector;
        std::optional<FieldReader> fields;
        std::optional<StreamDescription> description;
        bool isRaster = false;
        FrameClock clock;
        uint64_t firstOfScan = 0; // The field with which the present scan began.
        uint64_t buffersBeforeScan = 0;
        std::optional<Nanoseconds> expectedTime;
        uint64_t nextInTurn = 0; // The field after the last that was read.
        intel::FieldOrder turns;
    };

    void open();
    std::unique_ptr<StreamSource> readRaster(Protocol protocol, StreamSource& raster);
    void planReception();
    void updateSize();
    void announceGuesses();
    uint64_t bufferOfField(uint64_t field) const;
    Field nextField() const;
    FrameInfo describeNextField() const;
    bool seekPassesNextFrame() const;
    bool followsBreak() const;
    void reportLoneField(uint64_t frame, uint64_t field, bool atBreak);
    void judgeTurn();
    Flow readField(const FrameView& target, std::optional<FrameInfo>& info);
    Flow readInterleaved(const FrameView& target, std::optional<FrameInfo>& info);

    std::unique_ptr<StreamInput> input_;
    ReceiverOptions options_;
    ElementServices services_;
    FaultGate gate_{services_.reporter};

    VideoHints fixed_;
    std::unique_ptr<Reading> reading_;
    std::optional<ReceivePlan> reception_;
    std::optional<ProgrammedSize> size_;
    VideoFormat format_;
    std::optional<FrameAssembler> assembler_;
    Nanoseconds seekTime_{};
    std::string lastGuesses_;
    std::string lastLoss_;
};

} // namespace axv
