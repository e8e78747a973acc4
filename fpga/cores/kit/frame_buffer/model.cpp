#include "fpga/cores/kit/frame_buffer/model.h"

#include <algorithm>
#include <utility>

#include "fpga/cores/kit/hls/run_time_bus.h"

namespace axv::frame_buffer {

ModelBase::ModelBase(const ModelContext& context, const Variant& variant, Config config)
    : clock_(context.scheduler), memory_(context.memory), reporter_(context.reporter),
      variant_(variant), config_(std::move(config)), bus_(config_.bus), control_(variant.registers),
      interrupt_(context.scheduler, [this] { return control_.interrupting(); })
{
}

void ModelBase::holdInReset(bool held)
{
    heldInReset_ = held;
    if (!held)
        return;
    control_.reset();
    flushed_ = false;
    onReset();
}

void ModelBase::write(uint32_t offset, uint32_t value)
{
    if (heldInReset_)
        return;
    const bool wasStarted = control_.started();
    control_.write(offset, value);
    // Each line is moved in one step, so a flush is done at once.
    flushed_ |= config_.hasFlush && control_.registers().isSet(kControl, kFlush);
    for (const RegisterField& flag : {kFlush, kFlushDone})
        control_.registers().set(kControl, flag, flushed_ ? 1 : 0);
    if (control_.started() && !wasStarted)
        beginCall();
}

void ModelBase::beginCall()
{
    const RegisterFile& file = control_.registers();
    Call next{.width = file.get(kWidth), .height = file.get(kHeight), .stride = file.get(kStride)};
    for (size_t plane = 0; plane < next.addresses.size(); ++plane) {
        const AddressRegisters& address = variant_.planes[plane];
        const uint64_t high = config_.addressWidth > 32 ? file.get(address.high) : 0;
        next.addresses[plane] = high << 32 | file.get(address.low);
    }
    const auto format =
        std::ranges::find(config_.formats, file.get(kFormat), &Config::Format::code);
    const bool fits = next.width > 0 && next.width <= config_.maxWidth && next.height > 0 &&
                      next.height <= config_.maxHeight;
    if (format != config_.formats.end() && fits) {
        const Layout& layout = format->pixels->layout;
        // No signal tells the stream's colour family, so the format does.
        if (layout.family != bus_.family)
            bus_ = hls::runTimeBus(config_.bus, layout.family).value_or(bus_);
        next.layout = layout.family == bus_.family ? &layout : nullptr;
    }

    const Call last = std::exchange(call_, next);
    onCall(next.layout != nullptr && (next.layout != last.layout || next.width != last.width));
}

void ModelBase::finishCall()
{
    control_.finishCall();
    if (control_.started())
        beginCall();
}

std::optional<Band> ModelBase::mapBand(unsigned line, EmulatedMemory::Direction direction)
{
    const Layout& layout = *call_.layout;
    const unsigned index = line / layout.bandLines();
    Band rows{};
    for (size_t i = 0; i < layout.rows.size(); ++i) {
        const RowLayout& row = layout.rows[i];
        if (index * layout.bandLines() + row.line >= call_.height)
            continue;
        const uint64_t address =
            call_.addresses[row.plane] + (index * row.rowsPerBand + row.line) * call_.stride;
        rows[i] = memory_.map(address, row.rowBytes(call_.width), direction).bytes.data();
        if (rows[i] != nullptr)
            continue;
        const bool reads = direction == EmulatedMemory::Direction::Read;
        reporter_.fault(
            {.kind = FaultKind::DmaError,
             .message = fmt::format("{} could not {} 0x{:x}. Check the design's address map.",
                                    variant_.title, reads ? "read from" : "write to", address)});
        return std::nullopt;
    }
    return rows;
}

} // namespace axv::frame_buffer
