#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "fpga/cores/vdma/frame_buffer.h"
#include "fpga/cores/vdma/model.h"
#include "fpga/cores/vdma/refresh_tracker.h"

namespace axv {

/// An emulated frame buffer between a source and a display. Frames are written at their timestamps
/// and read at the refresh rate, all in virtual time, so each run repeats, drops and tears alike.
///
/// Both sides spend 24/25 of a frame's time on its lines, as 1080p does. The display starts when
/// the first frame is ready for it, and its timestamps leave that wait out.
class VdmaRateConverter {
public:
    struct Settings {
        unsigned streamWidth = 32; // Bits.
        uint64_t lineBytes = 0;    // Whole beats.
        unsigned lines = 0;
        unsigned stores = 3;
        Genlock genlock = Genlock::Dynamic;
        unsigned frameDelay = 1;
        Fraction refreshRate;
    };

    /// For each refresh the host sink `output` gets a FrameStart with its time, the lines and a
    /// FrameEnd, and `listener` what it showed. Throws if a VDMA cannot do this.
    VdmaRateConverter(const Settings& settings, StreamSink& output,
                      std::function<void(const Refresh&)> listener, Waiter* waiter = nullptr);

    /// `frame` is TDATA, and must stay valid until finish() is Done or the converter is gone. A
    /// frame that is due before the last is written follows it at once.
    void submit(std::span<const uint8_t> frame, size_t stride, Nanoseconds time,
                Nanoseconds duration);
    /// Runs until that frame is in its store. Never Expired.
    WaitResult finish();
    /// Ends the stream: sends the refreshes that begin within the last frame's time. May be
    /// repeated.
    WaitResult drain();

    /// For `output`, when it gets a refresh's first line: which of the frames submitted that is of.
    std::optional<uint64_t> frameBeingRead();

private:
    class Source : public Model {
    public:
        Source(Scheduler& scheduler, VdmaWriteModel& channel, const Settings& settings);

        void begin(std::span<const uint8_t> frame, size_t stride, Nanoseconds at,
                   Nanoseconds duration);
        /// Frame syncs without a frame, which move a master on so that its slave can follow.
        void idle(unsigned syncs, Nanoseconds from);
        bool isWriting() const { return !frame_.empty(); }

        Nanoseconds nextWork() const override;
        void step() override;

    private:
        VdmaWriteModel& channel_;
        StreamOutput output_;
        const Settings& settings_;
        std::span<const uint8_t> frame_;
        size_t stride_ = 0;
        Nanoseconds duration_{};
        Nanoseconds dueAt_{};
        unsigned syncsLeft_ = 0;
        unsigned line_ = 0;
    };

    class Display : public Model {
    public:
        Display(Scheduler& scheduler, VdmaReadModel& channel, StreamSink& output, Fraction rate);

        void start(Nanoseconds at, Nanoseconds timestamp);
        void endBefore(Nanoseconds timestamp) { end_ = timestamp; }

        Nanoseconds nextWork() const override;
        void step() override;

    private:
        VdmaReadModel& channel_;
        StreamOutput output_;
        Fraction rate_;
        std::optional<Nanoseconds> startsAt_;
        Nanoseconds firstTimestamp_{};
        std::optional<Nanoseconds> end_;
        uint64_t index_ = 0;
    };

    Settings settings_;
    VdmaConfig config_;
    Scheduler scheduler_;
    EmulatedMemory memory_;
    VdmaModel vdma_;
    VdmaFrameBuffer driver_;
    RefreshTracker tracker_;
    Source source_;
    Display display_;
    std::optional<Nanoseconds> offset_; // From timestamps to virtual time.
    std::optional<Nanoseconds> end_;    // Of the frames submitted, until drain() takes it.
};

} // namespace axv
