#include "fpga/stream/fault.h"

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

FaultDetail::FaultDetail(std::string itsName, Value itsValue)
    : name(std::move(itsName)), value(std::move(itsValue))
{
}

// GCC 12's copy constructor of this variant crashes if the string cannot be allocated.
FaultDetail::FaultDetail(const FaultDetail& other)
    : name(other.name),
      value(std::visit([](auto copy) { return Value(std::move(copy)); }, other.value))
{
}

const FaultDetail::Value* Fault::detail(std::string_view name) const
{
    for (const FaultDetail& entry : details) {
        if (entry.name == name)
            return &entry.value;
    }
    return nullptr;
}

uint64_t Fault::count() const
{
    const auto* number = std::get_if<int64_t>(detail("count"));
    return number != nullptr && *number > 0 ? *number : 1;
}

std::string toString(const Fault& fault)
{
    std::string text(nameIn(kFaultKindNames, fault.kind));
    if (fault.frame)
        text += fmt::format(" at frame {}", *fault.frame);
    if (fault.line)
        text += fmt::format("{} line {}", fault.frame ? "," : " at", *fault.line);
    return text + ": " + fault.message;
}

Fault silenceFault(std::chrono::nanoseconds duration, uint64_t frame)
{
    return {.kind = FaultKind::NoData,
            .frame = frame,
            .message =
                fmt::format("TVALID stayed low for {} ms, where a frame was due.",
                            std::chrono::round<std::chrono::milliseconds>(duration).count())};
}

Fault droppedFault(uint64_t count, std::optional<uint64_t> first, std::string_view cause)
{
    return {.kind = FaultKind::FrameDropped,
            .frame = first,
            .message = fmt::format("The element lost {}. {}", counted(count, "frame"), cause),
            .details = {{"count", static_cast<int64_t>(count)}}};
}

Fault corruptedFault(uint64_t frame)
{
    return {.kind = FaultKind::FrameCorrupted,
            .frame = frame,
            .message = "The buffer is flagged as corrupted, as a decoder or a driver does when it "
                       "could not make a whole picture."};
}

} // namespace axv
