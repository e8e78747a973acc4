#include "fpga/stream/intel/field_order.h"

#include <utility>

#include <fmt/core.h>

namespace axv::intel {

std::optional<Fault> FieldOrder::take(std::optional<Field> field)
{
    if (std::exchange(last_, field) != field || !field)
        return std::nullopt;
    return Fault{.kind = FaultKind::FieldOrder,
                 .message = fmt::format("An {0} field followed an {0} field. The {1} between them "
                                        "was lost, or the field flag is stuck.",
                                        nameOf(*field), nameOf(opposite(*field)))};
}

} // namespace axv::intel
