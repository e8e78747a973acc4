#pragma once

#include <cstdint>
#include <vector>

#include "fpga/cores/kit/register_table.h"

namespace axv {

/// A model's registers. Software's side obeys the access rules; the core's side may set any field.
class RegisterFile {
public:
    /// The table must outlive the file.
    explicit RegisterFile(RegisterTable table);

    /// Software's side. An offset that is not in the table reads as zero and ignores writes.
    uint32_t read(uint32_t offset) const;
    void write(uint32_t offset, uint32_t value);

    /// The core's side. `reg` must be in the table.
    uint32_t get(const Register& reg) const { return slots_[reg.offset / 4].word; }
    uint32_t get(const Register& reg, const RegisterField& field) const
    {
        return field.in(get(reg));
    }
    bool isSet(const Register& reg, const RegisterField& field) const
    {
        return field.isSetIn(get(reg));
    }
    void set(const Register& reg, uint32_t word) { slots_[reg.offset / 4].word = word; }
    void set(const Register& reg, const RegisterField& field, uint32_t value)
    {
        set(reg, field.replacedIn(get(reg), value));
    }

    void reset();

private:
    struct Slot {
        const Register* reg = nullptr;
        uint32_t word = 0;
    };

    bool holds(uint32_t offset) const;

    std::vector<Slot> slots_;
};

} // namespace axv
