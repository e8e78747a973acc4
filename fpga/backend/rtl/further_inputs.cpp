#include "fpga/backend/rtl/further_inputs.h"

#include "fpga/backend/rtl/frame_packer.h"
#include "fpga/backend/rtl/port_buses.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/frames/fields.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/stream_outputs.h"

namespace axv {

namespace {

/// The stream properties are for the main input, and for another as far as they fit it.
PortBuses furtherBuses(BusSettings properties, PortWidths widths)
{
    if (properties.tdataWidth != widths.input)
        properties.tdataWidth = 0;
    if (properties.componentWidth * std::max(properties.pixelsPerClock, 1U) > widths.input)
        properties.componentWidth = 0;
    if (widths.input != widths.output)
        properties.pixelLayout.clear();
    return {properties, widths};
}

} // namespace

class FurtherInputs::Sink : public FrameSink {
public:
    Sink(std::shared_ptr<FurtherInputs> owner, unsigned pad, const BoundVideo& input)
        : owner_(std::move(owner)), pad_(pad), agent_(input.agent),
          buses_(furtherBuses(owner_->run_.request().bus,
                              {input.dataBits, owner_->run_.binding().input.dataBits}))
    {
    }

    std::string_view backend() const override { return "rtl"; }
    bool accepts(const PixelFormat& pixels) const override { return buses_.suits(pixels); }

    void configure(const VideoFormat& format) override
    {
        try {
            const BusFormat bus = buses_.input(format);
            sender_.emplace(bus, format);
            format_ = format;
            (void)encoder_.put(Describe{
                std::make_shared<const StreamDescription>(StreamDescription::of(bus, format))});
        } catch (const Error& error) {
            throw Error(error.kind(), "On the pad sink_{}: {}", pad_, error.what());
        }
    }

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override
    {
        packer_.bytes.clear();
        const Flow flow =
            forEachField(format_, frame, info, [this](const auto& field, const auto& start) {
                const Flow begun = encoder_.put(start);
                return begun == Flow::Ok ? sender_->send(field, encoder_) : begun;
            });
        owner_->waiting_[agent_].swap(packer_.bytes);
        return flow;
    }

    void passOn(const StreamEvent& /*notice*/) override {}
    void flush() override {}
    Flow drain() override { return Flow::Ok; }

private:
    std::shared_ptr<FurtherInputs> owner_;
    unsigned pad_;
    uint32_t agent_;
    PortBuses buses_;
    VideoFormat format_;
    FramePacker packer_;
    ProtocolEncoder encoder_{packer_};
    std::optional<DirectSender> sender_;
};

std::unique_ptr<FrameSink> FurtherInputs::open(std::shared_ptr<FurtherInputs> self, unsigned pad)
{
    const Binding& binding = self->run_.binding();
    const auto found = binding.furtherInputs.find(pad);
    if (found == binding.furtherInputs.end())
        throw Error(ErrorKind::Settings,
                    "The design has no input stream for the pad sink_{0}: it has {1} besides {2}. "
                    "Name the ports, as in signals=sink_{0}.tdata=NAME,sink_{0}.tvalid=NAME.",
                    pad, binding.furtherInputs.size(), binding.input.name);
    return std::make_unique<Sink>(std::move(self), pad, found->second);
}

Flow FurtherInputs::send(Waiter& waiter)
{
    const Binding& binding = run_.binding();
    if (binding.inputIsTied && waiting_.empty()) {
        std::vector<std::string> names{binding.input.name};
        for (const auto& [pad, input] : binding.furtherInputs)
            names.push_back(fmt::format("{} for the pad sink_{}", input.name, pad));
        throw Error(ErrorKind::Settings,
                    "The design has several input streams, and only the first gets video: {}. Link "
                    "the others, or choose one by its data, as in signals=tdata=NAME.",
                    join(names, ", "));
    }
    for (auto& [agent, bytes] : waiting_) {
        if (bytes.empty())
            continue;
        const Flow flow = run_.simulator().send(harness::Message::Further, bytes, waiter, agent);
        bytes.clear();
        if (flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

} // namespace axv
