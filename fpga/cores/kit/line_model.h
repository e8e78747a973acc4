#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/hls/control_block.h"
#include "fpga/cores/kit/sample_line.h"
#include "fpga/stream/framer.h"

namespace axv {

/// What a pixel core's registers ask for.
struct LineSetup {
    LaneFormat input;
    LaneFormat output;
    /// It works on this many pixels at once, which are whole beats on both sides.
    unsigned stepPixels = 1;
    /// These three are for a core with AP_CTRL.
    unsigned width = 0;
    unsigned height = 0;
    bool readsNeighbours = false;
};

/// The input for one line of the output. Past the picture's edges, the neighbours are mirrored.
struct LineWindow {
    const LaneRows& above; // Both are `line` itself without `readsNeighbours`.
    const LaneRows& below;
    const LaneRows& line;
    size_t pixels;
    unsigned y; // 0 in a core without AP_CTRL.
};

/// The model of an HLS pixel core, but for its arithmetic: registers, reset, framing,
/// back-pressure, unpacking and packing.
///
/// A core whose table has AP_CTRL takes nothing until it is started, and cuts the stream to its
/// size by UG934's rules. Any other always runs, and passes TUSER and TLAST on as they come.
class LineModel : public CoreModel, public RegisterBus, private Model, private StreamSink {
public:
    uint32_t read(uint32_t offset) override { return control_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;

    std::optional<CoreAccess> access(unsigned channel) override;
    bool interrupting(unsigned /*channel*/) const override { return control_.interrupting(); }
    void holdInReset(bool held) override;
    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

protected:
    /// `title` follows "the" in messages.
    LineModel(const ModelContext& context, std::string_view title, RegisterTable table);

    bool isHeldInReset() const { return heldInReset_; }

    /// Takes the registers, before each frame of a core with AP_CTRL and each line of another.
    /// Empty if they make no sense: the core then takes nothing.
    virtual std::optional<LineSetup> latch(const RegisterFile& registers) = 0;
    /// Each sample must fit the output's bits.
    virtual void convert(const LineWindow& input, const LaneRows& output) = 0;

private:
    /// A line that has come in, or in a core without AP_CTRL any part of one.
    struct Piece {
        SampleLine samples;
        size_t pixels = 0;
        bool startsFrame = false;
        bool last = false;
    };

    Nanoseconds nextWork() const override;
    void step() override;
    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override;

    bool isRunning() const { return !heldInReset_ && (!hasControl_ || control_.started()); }
    bool hasOutput() const;
    bool takeRegisters();
    bool receiveFramed(const Run& run);
    bool receiveFree(const Run& run);
    void reportSurplus(const Framer::Placement& placement);
    std::span<const uint8_t> checked(const Run& run) const;
    std::span<const uint8_t> joined(std::span<const uint8_t> bytes);
    void addPiece(std::span<const uint8_t> bytes, bool last);
    void endFrame();
    bool drain();
    Run convertNext();

    std::string_view title_;
    Reporter& reporter_;
    bool hasControl_;
    hls::ControlBlock control_;
    EmulatedInterrupt interrupt_;
    StreamOutput output_;
    bool heldInReset_ = false;

    LineSetup setup_;
    bool makesSense_ = true;
    std::optional<LaneCoder> unpacker_;
    std::optional<LaneCoder> packer_;

    Framer framer_;
    bool inFrame_ = false; // With AP_CTRL: more lines are due.
    bool inLine_ = false;  // Without: the registers stay as they were taken.
    bool startsFrame_ = false;
    std::vector<uint8_t> partial_; // Beats that are no piece yet.
    std::array<Piece, 3> pieces_;  // A ring, by these counts.
    unsigned received_ = 0;
    unsigned converted_ = 0;
    SampleLine result_;
    std::optional<Run> outgoing_;
};

} // namespace axv
