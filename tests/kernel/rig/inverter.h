#pragma once

#include <algorithm>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv::rig {

/// Stands for a user's IP. It inverts every bit and, like a core with a line buffer, gives a line
/// out only when the next comes in.
class Inverter : public StreamSink {
public:
    explicit Inverter(StreamSink& output) : output_(output) {}

    void holdInReset(bool held)
    {
        inReset_ = held;
        if (held)
            line_.reset();
    }

    Flow put(const StreamEvent& event) override
    {
        const auto* run = std::get_if<Run>(&event);
        if (run == nullptr)
            return Flow::Ok;
        if (inReset_ || (line_ && output_.put(*line_) != Flow::Ok))
            return Flow::TimedOut;
        data_.resize(run->data.size());
        std::transform(run->data.begin(), run->data.end(), data_.begin(), std::bit_not<uint8_t>());
        line_ = *run;
        line_->data = data_;
        return Flow::Ok;
    }

private:
    StreamSink& output_;
    bool inReset_ = false;
    std::vector<uint8_t> data_;
    std::optional<Run> line_;
};

} // namespace axv::rig
