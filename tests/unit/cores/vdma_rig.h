#pragma once

#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/cores/vdma/model.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {

using namespace std::chrono_literals;

/// A VDMA with one byte a beat and a 100 MHz clock, so that a byte takes 10 ns.
inline VdmaConfig byteWideVdma()
{
    VdmaConfig config;
    for (VdmaChannelConfig* channel : {&config.read, &config.write}) {
        channel->streamWidth = 8;
        channel->realignment = true;
        channel->clockHz = 100'000'000;
    }
    return config;
}

/// A model, and what tests do to it. Offsets and values are literals from PG020 on purpose.
struct VdmaRig {
    static constexpr uint32_t kMm2s = 0x00;
    static constexpr uint32_t kS2mm = 0x30;

    explicit VdmaRig(const VdmaConfig& with = byteWideVdma())
        : config(with), memory(with.addressWidth), vdma(scheduler, memory, with)
    {
        vdma.reportMisuseTo(misuse);
        vdma.readChannel().output().connect(sent);
        vdma.readChannel().observeLines([this](const VdmaLine& line) {
            if (line.line == 0)
                storesRead.push_back(line.store);
        });
        vdma.writeChannel().observeLines([this](const VdmaLine& line) {
            if (line.line == 0)
                storesWritten.push_back(line.store);
        });
    }

    /// PG020's programming sequence, on stores that both channels share.
    void start(uint32_t channel, uint32_t control, uint32_t hsize = 64, uint32_t vsize = 4,
               uint32_t frameDelay = 1)
    {
        const uint32_t sizes = channel == kMm2s ? 0x50 : 0xA0;
        while (stores.size() < config.stores)
            stores.push_back(memory.allocate(4096));
        vdma.write(channel, control);
        for (uint32_t i = 0; i < stores.size(); ++i) {
            vdma.write(channel + 0x14, i / 16);
            vdma.write(sizes + 0x0C + 4 * (i % 16), static_cast<uint32_t>(stores[i]->address()));
        }
        vdma.write(sizes + 8, frameDelay << 24 | hsize);
        vdma.write(sizes + 4, hsize);
        vdma.write(sizes, vsize);
    }

    Flow putLine(size_t bytes, uint8_t fill, bool sof)
    {
        const std::vector<uint8_t> data(bytes, fill);
        return vdma.writeChannel().put(Run{.data = data,
                                           .beats = bytes / config.write.beatBytes(),
                                           .user = sof ? kUserSof : uint8_t{0},
                                           .last = true});
    }

    void putFrame(uint8_t fill, size_t bytes = 64, unsigned lines = 4)
    {
        for (unsigned line = 0; line < lines; ++line)
            ASSERT_EQ(putLine(bytes, fill, line == 0), Flow::Ok);
    }

    /// For a read channel on external sync.
    void readFrame()
    {
        vdma.readChannel().frameSync();
        run(10us);
    }

    void run(Nanoseconds duration) { ASSERT_EQ(scheduler.sleep(duration), WaitResult::Done); }
    /// Without the counters.
    uint32_t status(uint32_t channel) { return vdma.read(channel + 4) & 0xFFFF; }

    /// The first byte of each line that the read channel has sent.
    std::vector<int> firstBytesSent() const
    {
        std::vector<int> bytes;
        for (const StreamEvent& event : sent.events()) {
            if (const auto* line = std::get_if<Run>(&event))
                bytes.push_back(line->data[0]);
        }
        return bytes;
    }

    VdmaConfig config;
    Scheduler scheduler;
    EmulatedMemory memory;
    VdmaModel vdma;
    RecordedStream sent;
    RecordedReports reports;
    RecordedReports misuse;
    std::vector<std::shared_ptr<DmaBuffer>> stores;
    std::vector<unsigned> storesRead;
    std::vector<unsigned> storesWritten;
};

/// For what must hold whichever way the frame counter works.
class UnderBothCounterTimings : public testing::TestWithParam<FrameCounterTiming> {
protected:
    UnderBothCounterTimings() { config.counterTiming = GetParam(); }

    VdmaConfig config = byteWideVdma();
};

inline auto bothCounterTimings()
{
    return testing::Values(FrameCounterTiming::Completion, FrameCounterTiming::Start);
}

} // namespace axv::test
