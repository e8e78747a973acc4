#pragma once

#include <optional>

#include "fpga/backend/chain/board_target.h"
#include "fpga/backend/chain/running_chain.h"
#include "fpga/script/script_runner.h"

namespace axv {

/// An element's scripts, in step with the drivers of its chain.
class ChainScript {
public:
    /// Touches no register, and throws on any mistake. `chain` and `fabric` must outlive it.
    ChainScript(const Scripts& scripts, const Chain& chain, Fabric& fabric,
                ElementServices services);
    ~ChainScript();
    ChainScript(const ChainScript&) = delete;
    ChainScript& operator=(const ChainScript&) = delete;

    bool isEmpty() const { return runner_.isEmpty(); }
    /// Whether the next frame must not begin before prepare().
    bool holdsNextFrame() const { return !runsFreely_ || runner_.awaitsFrames(); }

    /// See ScriptRunner::runEarly().
    Flow runEarly() { return runner_.runEarly(); }
    /// In place of RunningChain::start(). Unless isEmpty(), HLS cores then wait for prepare().
    void start(RunningChain& chain, const VideoFormat& video);
    /// Runs what is due before `frame`, and lets the cores go. `isBetweenFrames`: they have
    /// finished the last frame, and this will come again before the next one reaches them.
    Flow prepare(RunningChain& chain, uint64_t frame, bool isBetweenFrames);
    Flow end(std::optional<uint64_t> lastFrame) { return runner_.runEnd(lastFrame); }

private:
    void takeNewRegisters();

    ElementServices services_;
    BoardTarget target_;
    ScriptRunner runner_;
    bool runsFreely_ = false;
};

} // namespace axv
