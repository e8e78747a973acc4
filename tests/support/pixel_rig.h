#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>

#include "fpga/design/board_file.h"
#include "fpga/stream/receive_plan.h"

namespace axv::test {

/// The model of one core between two streams, as at power-on.
class PixelRig {
public:
    /// The keys are those of the stream that feeds it, and its own, as in an inline table.
    PixelRig(std::string_view kind, std::string_view inputKeys, std::string_view keys,
             StreamSink& output, Reporter& reporter)
        : design_(parseBoardFile(fmt::format("version = 1\n"
                                             "vdma.v.read = {{ feeds = '{0}.c', {1} }}\n"
                                             "{0}.c = {{ {2} }}\n",
                                             kind, inputKeys, keys),
                                 "rig.toml")),
          at_(design_.cores[0].type->kind == kind ? 0 : 1), wiring_(design_.wiringOf(at_)),
          reporter_(reporter), model_(design_.cores[at_].core->makeModel(
                                   {scheduler_, memory_, wiring_, reporter, nullptr}))
    {
        model_->connect(0, output);
    }

    const ChannelWiring& buses() const { return wiring_[0]; }
    CoreModel& model() { return *model_; }
    RegisterBus& registers() { return model_->access(0).value().registers; }

    /// Has the core's own driver set it up and start it.
    void drive(unsigned width, unsigned height, Colorimetry ofYuv = {})
    {
        const auto videoOf = [&](const BusFormat& bus) {
            return VideoFormat{.pixels = &naturalFormat(bus.family, false, bus.componentWidth),
                               .width = width,
                               .height = height,
                               .colorimetry = isYuv(bus.family) ? ofYuv : Colorimetry{}};
        };
        const auto driver = design_.cores[at_].core->makeDriver(
            {{model_->access(0).value()}, 0, wiring_, memory_, reporter_},
            {.format = videoOf(buses().output), .input = videoOf(buses().input)});
        driver->start();
        driver->launch(false);
    }

    /// False if the core does not take it, even once it has sent all that it can.
    bool send(const StreamEvent& event)
    {
        bool taken = false;
        for (int attempt = 0; attempt < 2 && !taken; ++attempt) {
            taken = model_->input(0)->put(event) == Flow::Ok;
            settle();
        }
        return taken;
    }
    void settle() { static_cast<void>(scheduler_.sleep(Nanoseconds(1))); }

    /// Each line in runs of at most `mostBeats`.
    bool sendFrame(std::span<const uint8_t> bytes, size_t lines, size_t mostBeats = SIZE_MAX)
    {
        const size_t lineBytes = bytes.size() / lines;
        const size_t beats = lineBytes / ceilDiv(buses().input.wireWidth(), 8);
        for (size_t y = 0; y < lines; ++y) {
            const Run line{.data = bytes.subspan(y * lineBytes, lineBytes),
                           .beats = beats,
                           .user = y == 0 ? kUserSof : uint8_t{0},
                           .last = true};
            for (size_t first = 0; first < beats; first += std::min(mostBeats, beats)) {
                if (!send(line.slice(first, std::min(mostBeats, beats - first))))
                    return false;
            }
        }
        return true;
    }

private:
    Design design_;
    size_t at_;
    Wiring wiring_;
    Reporter& reporter_;
    Scheduler scheduler_;
    EmulatedMemory memory_;
    std::unique_ptr<CoreModel> model_;
};

} // namespace axv::test
