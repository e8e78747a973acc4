#pragma once

#include <optional>
#include <string_view>

#include "fpga/stream/fault.h"
#include "fpga/video/frame.h"

namespace axv::intel {

/// The specification does not say which lines F0 has: the top ones is inferred.
constexpr std::string_view nameOf(Field field)
{
    return field == Field::Top ? "F0" : "F1";
}

/// The `field-order` of a field that follows one like it.
Fault outOfTurn(Field field);
/// Such a fault lies between two fields, and damages neither.
bool isOutOfTurn(const Fault& fault);

/// Checks that F0 and F1 take turns.
class FieldOrder {
public:
    /// `field` is empty for a progressive frame.
    std::optional<Fault> take(std::optional<Field> field);
    /// The next field may be either.
    void forget() { last_.reset(); }
    std::optional<Field> last() const { return last_; }

private:
    std::optional<Field> last_;
};

} // namespace axv::intel
