#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "fpga/base/aligned_bytes.h"
#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/tpg/control_port.h"
#include "fpga/cores/tpg/setup.h"
#include "fpga/pattern/pattern_generator.h"

namespace axv {

/// The Test Pattern Generator, of any version. docs/cores/tpg.md says what is modelled.
///
/// Each line is one run, sent once its time on the bus is over, and a FrameEnd follows the last.
/// A frame begins when its first line is taken, and uses the registers as they are then. Frames are
/// numbered from reset as they begin, with motion on or off, and frame n is what PatternGenerator
/// draws for n.
class TpgModel final : public Model, public RegisterBus, private StreamSink {
public:
    TpgModel(Scheduler& scheduler, const TpgConfig& config);

    uint32_t read(uint32_t offset) override { return port_->read(offset); }
    void write(uint32_t offset, uint32_t value) override;

    /// For a driver.
    CoreAccess access() { return {*this, interrupt_, scheduler()}; }
    bool interrupting() const { return port_->interrupting(); }
    /// The reset pin, which is the only reset that versions 7 and 8 have.
    void holdInReset(bool held);

    StreamOutput& output() { return output_; }
    /// Holds TREADY low unless the core is reading it. Throws on beats of another width.
    StreamSink& input() { return *this; }

    /// What to draw in, from the next frame on. By default, what is usual for the frame's height.
    void setColorimetry(const Colorimetry& colorimetry);
    /// The next frame to begin has this number, and so has the first after any later reset.
    void startCountAt(uint64_t frame);

    /// Each frame then takes one from the input, whatever is drawn.
    void followInput(bool follows);

    /// Frames of the core's own start no more often than this. Zero lets it run free.
    void setFramePeriod(Nanoseconds period) { framePeriod_ = period; }
    /// Each of them then waits for a frameSync(), as from a timing controller.
    void requireFrameSync(bool required) { requiresSync_ = required; }
    /// Lost on a core that is stopped or within a frame.
    void frameSync();

    Nanoseconds nextWork() const override;
    void step() override;

private:
    /// What the generator was built for. Any other change needs no new one.
    struct Canvas {
        unsigned width = 0;
        unsigned height = 0;
        ColorFamily family = ColorFamily::Rgb;
        std::string_view mosaic;
        Colorimetry colorimetry;

        bool operator==(const Canvas&) const = default;
    };

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override;
    bool receive(const Run& run);
    [[nodiscard]] bool cutFrameShort();
    bool readsInput() const { return port_->running() && setup_ && setup_->readsInput; }

    void onReset();
    void prepareFrame();
    void beginFrame();
    void endFrame(bool complete);
    void drawLine(size_t beats, bool last);
    void drawOver(const PatternSettings& settings, AlignedBytes& line);
    void drawAroundWindow();
    void sendLine();

    TpgConfig config_;
    std::unique_ptr<tpg::ControlPort> port_;
    EmulatedInterrupt interrupt_;
    StreamOutput output_;
    bool heldInReset_ = false;

    Colorimetry colorimetry_;
    uint64_t firstFrame_ = 0;
    uint64_t nextFrame_ = 0;
    Nanoseconds framePeriod_{};
    bool requiresSync_ = false;
    bool followsInput_ = false;

    std::optional<tpg::Setup> setup_; // Of this frame or the next. Empty if it makes no picture.
    bool setupIsStale_ = true;
    Canvas canvas_;
    std::optional<PatternGenerator> generator_;
    size_t lineBeats_ = 0;
    Nanoseconds linePeriod_{};

    bool inFrame_ = false;
    bool synced_ = false;
    uint64_t frame_ = 0;
    unsigned line_ = 0;
    Nanoseconds lineStart_{};
    Nanoseconds earliestFrameStart_{};
    AlignedBytes lineData_;
    AlignedBytes inputLine_;   // For a window.
    std::optional<Run> drawn_; // Of lineData_, until the output takes it.

    Framer framer_;
    size_t receivedBeats_ = 0; // In lineData_, and not drawn over yet.
};

} // namespace axv
