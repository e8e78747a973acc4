#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "fpga/base/arithmetic.h"

// A core's registers as data. Its driver, its model and `axivideo decode` share one table.

namespace axv {

enum class Access : uint8_t { ReadOnly, ReadWrite, WriteOneToClear };

/// Bits `high` down to `low`, as a datasheet lists them.
struct RegisterField {
    std::string_view name;
    unsigned high = 0;
    unsigned low = 0;
    Access access = Access::ReadOnly;
    uint32_t reset = 0;
    std::string_view meaning; // Of a single bit: what it says when set.

    constexpr uint32_t max() const { return lowBits(high - low + 1); }
    constexpr uint32_t mask() const { return max() << low; }
    /// This field's value in a register's `word`.
    constexpr uint32_t in(uint32_t word) const { return (word >> low) & max(); }
    constexpr bool isSetIn(uint32_t word) const { return in(word) != 0; }
    /// A word that holds `value` in this field and zero elsewhere.
    constexpr uint32_t of(uint32_t value) const { return (value & max()) << low; }
    constexpr uint32_t replacedIn(uint32_t word, uint32_t value) const
    {
        return (word & ~mask()) | of(value);
    }
};

/// A field that software sets.
constexpr RegisterField setting(std::string_view name, unsigned high, unsigned low,
                                std::string_view meaning, uint32_t reset = 0)
{
    return {name, high, low, Access::ReadWrite, reset, meaning};
}

/// Bits outside every field are reserved: they read as zero and ignore writes.
struct Register {
    std::string_view name;
    uint32_t offset = 0;
    std::span<const RegisterField> fields;

    constexpr uint32_t resetValue() const
    {
        uint32_t word = 0;
        for (const RegisterField& field : fields)
            word |= field.of(field.reset);
        return word;
    }

    constexpr uint32_t mask(Access access) const
    {
        uint32_t bits = 0;
        for (const RegisterField& field : fields)
            bits |= field.access == access ? field.mask() : 0;
        return bits;
    }

    /// What the register holds after software has written `value` over `word`.
    constexpr uint32_t afterWrite(uint32_t word, uint32_t value) const
    {
        const uint32_t stored = mask(Access::ReadWrite);
        return (word & ~stored & ~(value & mask(Access::WriteOneToClear))) | (value & stored);
    }
};

using RegisterTable = std::span<const Register>;

/// For a static_assert beside each table: aligned, distinct offsets, and fields that fit their
/// word, hold their reset value and do not overlap.
constexpr bool isWellFormed(RegisterTable table)
{
    for (size_t i = 0; i < table.size(); ++i) {
        uint32_t taken = 0;
        for (const RegisterField& field : table[i].fields) {
            if (field.high > 31 || field.low > field.high || field.reset > field.max() ||
                (taken & field.mask()) != 0)
                return false;
            taken |= field.mask();
        }
        for (size_t j = 0; j < i; ++j) {
            if (table[j].offset == table[i].offset)
                return false;
        }
        if (table[i].offset % 4 != 0)
            return false;
    }
    return true;
}

/// By datasheet name, in any letter case. Null if there is none.
const Register* findRegister(RegisterTable table, std::string_view name);

/// `word` in words: a heading, then a line for each number and for each single bit that is set.
std::string explain(const Register& reg, uint32_t word);

/// The meanings of the single bits that are set in `word`: "halted, decode error".
std::string flagsIn(const Register& reg, uint32_t word);

} // namespace axv
