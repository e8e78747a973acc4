#pragma once

#include <algorithm>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv {

/// Models exchange the beats of the wire. Where pixels run on across those, this gives each a beat
/// of its own, as a protocol's encoder takes them.
class WholePixels : public StreamSink {
public:
    explicit WholePixels(StreamSink& output) : output_(output) {}

    void expect(const BusFormat& bus, unsigned width)
    {
        pixelBytes_ = bus.runOnWidth != 0 ? bus.beatBytes() : 0;
        width_ = width;
        line_.clear();
    }

    Flow put(const StreamEvent& event) override
    {
        const auto* run = pixelBytes_ != 0 ? std::get_if<Run>(&event) : nullptr;
        if (run == nullptr)
            return output_.put(event);
        const size_t before = line_.size();
        user_ = before == 0 ? run->user : user_;
        line_.insert(line_.end(), run->data.begin(), run->data.end());
        if (!run->last)
            return Flow::Ok;

        // The padding of the last beat may be as long as a pixel.
        const bool isWhole = line_.size() == roundUp(width_ * pixelBytes_, run->beatBytes());
        const size_t pixels = isWhole ? width_ : ceilDiv(line_.size(), pixelBytes_);
        line_.resize(std::max(line_.size(), pixels * pixelBytes_));
        const Flow flow = output_.put(Run{.data = {line_.data(), pixels * pixelBytes_},
                                          .beats = pixels,
                                          .user = user_,
                                          .last = true});
        line_.resize(flow == Flow::Ok ? 0 : before);
        return flow;
    }

private:
    StreamSink& output_;
    size_t pixelBytes_ = 0; // 0 unless pixels run on.
    size_t width_ = 0;
    std::vector<uint8_t> line_;
    uint8_t user_ = 0;
};

} // namespace axv
