#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "fpga/backend/chain/chain_lines.h"
#include "fpga/backend/chain/hop_video.h"

namespace axv {

/// The drivers of a chain's cores, for one run at one format. It stops them when it goes.
class RunningChain {
public:
    /// Writes no register but a GPIO's, and throws if a core cannot do this. `video` is as it is at
    /// the DMA. Without a `pattern` for the chain's painter, a core that draws passes its input on,
    /// or draws bars if it has none.
    RunningChain(const Chain& chain, Fabric& fabric, const StageVideo& video,
                 const std::optional<PatternSettings>& pattern, Reporter& reporter);
    ~RunningChain();
    RunningChain(const RunningChain&) = delete;
    RunningChain& operator=(const RunningChain&) = delete;

    /// Brings the cores up in UG934's order.
    void start()
    {
        setUp();
        launch(false);
    }
    /// The two halves of that, between which the user's writes come. See Stage::launch().
    void setUp();
    void launch(bool once);
    /// Whether a driver has reset other cores since the last call, as after an error.
    bool takeReset() { return std::exchange(wasReset_, false); }
    void setPattern(const PatternSettings& pattern) { painter_->setPattern(pattern); }

    /// As DmaWriter::next(), with the other cores' faults among the frame's.
    WaitResult next(CapturedFrame& frame, Nanoseconds timeout);
    /// Sentences, if a core's registers show why it passes no video.
    std::string whyStuck() const;
    DmaWriter& writer() const { return *stages_.front()->writer(); }
    DmaReader& reader() const { return *stages_.front()->reader(); }

private:
    ChainLines lines_;
    std::vector<std::unique_ptr<Stage>> stages_; // From the DMA outwards.
    Stage* painter_ = nullptr;
    bool captures_;
    bool started_ = false;
    bool wasReset_ = false;
};

} // namespace axv
