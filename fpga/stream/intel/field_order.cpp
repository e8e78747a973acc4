#include "fpga/stream/intel/field_order.h"

#include <utility>

#include <fmt/core.h>

namespace axv::intel {

namespace {

constexpr const char* kRepeatedField = "repeated-field";

} // namespace

Fault outOfTurn(Field field)
{
    return {.kind = FaultKind::FieldOrder,
            .message = fmt::format("An {0} field followed an {0} field. The {1} between them was "
                                   "lost, or the field flag is stuck.",
                                   nameOf(field), nameOf(opposite(field))),
            .details = {{kRepeatedField, std::string(nameOf(field))}}};
}

bool isOutOfTurn(const Fault& fault)
{
    return fault.detail(kRepeatedField) != nullptr;
}

std::optional<Fault> FieldOrder::take(std::optional<Field> field)
{
    if (std::exchange(last_, field) != field || !field)
        return std::nullopt;
    return outOfTurn(*field);
}

} // namespace axv::intel
