#include <memory>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/error.h"
#include "fpga/cores/vdma/frame_buffer.h"
#include "fpga/cores/vdma/model.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 1920;
constexpr unsigned kLines = 1080;

/// A triple buffer whose receiver reads a byte of each cache line that it is sent.
class TripleBuffer : public StreamSink {
public:
    explicit TripleBuffer(unsigned pixelBytes)
        : lineBytes_(size_t{kWidth} * pixelBytes), picture_(lineBytes_ * kLines, 0x55),
          config_(configFor(pixelBytes)), vdma_(scheduler_, memory_, config_),
          driver_(vdma_.access(VdmaDirection::Write), vdma_.access(VdmaDirection::Read), config_,
                  memory_, {.geometry = {lineBytes_, lineBytes_, kLines}})
    {
        vdma_.readChannel().output().connectHost(*this);
        driver_.start();
    }

    size_t frameBytes() const { return picture_.size(); }

    /// Writes one frame while reading the one before, a line of each in turn.
    void passFrame()
    {
        vdma_.readChannel().frameSync();
        for (unsigned line = 0; line < kLines; ++line) {
            const Run run{.data = std::span(picture_).subspan(line * lineBytes_, lineBytes_),
                          .beats = kWidth,
                          .user = line == 0 ? kUserSof : uint8_t{0},
                          .last = true};
            if (vdma_.writeChannel().put(run) != Flow::Ok ||
                scheduler_.sleep(Nanoseconds(kWidth)) != WaitResult::Done || linesRead_ != line + 1)
                throw Error(ErrorKind::Device, "The frame buffer stalled at line {}.", line);
        }
        linesRead_ = 0;
    }

    Flow put(const StreamEvent& event) override
    {
        if (const auto* run = std::get_if<Run>(&event)) {
            unsigned sum = 0;
            for (size_t i = 0; i < run->data.size(); i += kCacheLineBytes)
                sum += run->data[i];
            sum_ += sum;
            ++linesRead_;
        }
        return Flow::Ok;
    }

private:
    static VdmaConfig configFor(unsigned pixelBytes)
    {
        VdmaConfig config;
        config.read.streamWidth = config.write.streamWidth = 8 * pixelBytes;
        config.read.frameSync = FrameSyncSource::External;
        config.read.clockHz = std::nano::den; // A beat a nanosecond.
        return config;
    }

    size_t lineBytes_;
    AlignedBytes picture_;
    VdmaConfig config_;
    Scheduler scheduler_;
    EmulatedMemory memory_;
    VdmaModel vdma_;
    VdmaFrameBuffer driver_;
    unsigned linesRead_ = 0;
    unsigned sum_ = 0;
};

void addRows()
{
    for (const unsigned pixelBytes : {2, 3, 4}) {
        addComparison(fmt::format("vdma/1080p/bits:{}", 8 * pixelBytes), [=]() -> Comparison {
            const auto job = std::make_shared<TripleBuffer>(pixelBytes);
            return {[job] { job->passFrame(); }, {memcpyPeer(job->frameBytes(), 0.5)}};
        });
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
