#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fpga/cores/tpg/driver.h"
#include "fpga/cores/tpg/model.h"

namespace axv::test {

using Bytes = std::vector<uint8_t>;

inline VideoFormat tpgVideo(const char* pixels = "RGB", unsigned width = 64, unsigned height = 64)
{
    return {.pixels = findPixelFormat(pixels), .width = width, .height = height};
}

inline TpgConfig tpgConfig(unsigned version, const char* pixels = "RGB", bool hasInput = false,
                           const BusSettings& bus = {})
{
    return {.version = version,
            .bus = BusFormat::resolve(bus, findPixelFormat(pixels)->layout),
            .hasInput = hasInput,
            .clockHz = 100'000'000};
}

/// A model, its driver, and a receiver that keeps each frame's bytes.
struct TpgRig : StreamSink, RegisterBus {
    explicit TpgRig(const TpgConfig& synthesised)
        : config(synthesised), model(scheduler, config),
          driver({*this, model.access().interrupt, scheduler}, config,
                 [this](bool held) { model.holdInReset(held); })
    {
        model.output().connect(*this);
    }

    Flow put(const StreamEvent& event) override
    {
        if (!ready)
            return Flow::TimedOut;
        if (const auto* run = std::get_if<Run>(&event)) {
            if (run->startsFrame()) {
                partial.clear();
                starts.push_back(scheduler.now());
            }
            partial.insert(partial.end(), run->data.begin(), run->data.end());
            shape += (run->startsFrame() ? "^" : "") + std::to_string(run->beats) +
                     (run->last ? " " : "+");
            ++lines;
        } else if (std::holds_alternative<FrameEnd>(event)) {
            frames.push_back(partial);
            shape += '|';
        }
        return Flow::Ok;
    }

    uint32_t read(uint32_t offset) override { return model.read(offset); }
    void write(uint32_t offset, uint32_t value) override
    {
        model.write(offset, value);
        if (afterWrite)
            afterWrite(offset);
    }

    /// Empty if none came.
    Bytes nextFrame()
    {
        const size_t had = frames.size();
        return runUntil([&] { return frames.size() > had; }) ? frames.back() : Bytes{};
    }
    bool runLines(size_t count)
    {
        const size_t goal = lines + count;
        return runUntil([&] { return lines == goal; });
    }
    bool runUntil(const std::function<bool()>& condition)
    {
        return scheduler.runUntil(condition, std::chrono::seconds(1)) == WaitResult::Done;
    }
    void runFor(Nanoseconds duration) { static_cast<void>(scheduler.sleep(duration)); }

    /// What plain drawing gives, on the bus. Pass-through draws over bytes of `input`.
    Bytes plain(const VideoFormat& video, const PatternSettings& settings, uint64_t frame,
                uint8_t input = 0) const
    {
        const Layout layout = config.busFor(video.pixels->layout.family).value().layout();
        const size_t stride = layout.rowBytes(0, video.width);
        Bytes bytes(stride * video.height, input);
        PatternGenerator(layout, video.width, video.height, video.colorimetry,
                         video.pixels->bayer ? video.pixels->name : "")
            .draw(settings, frame,
                  {&layout,
                   video.width,
                   video.height,
                   {bytes.data()},
                   {static_cast<ptrdiff_t>(stride)}});
        return bytes;
    }

    TpgConfig config;
    Scheduler scheduler;
    TpgModel model;
    TpgDriver driver;

    bool ready = true;
    std::function<void(uint32_t offset)> afterWrite; // For the driver's writes.
    std::vector<Bytes> frames;
    std::vector<Nanoseconds> starts;
    Bytes partial;
    size_t lines = 0;
    std::string shape; // Each run's beats: '^' before for SOF, ' ' after for EOL, '|' for FrameEnd.
};

} // namespace axv::test
