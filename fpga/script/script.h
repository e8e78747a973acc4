#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// What `registers`, a script and a board file's steps ask for. Nothing here knows of a design.

namespace axv {

struct Operand {
    enum class Kind : uint8_t { Number, Negative, Width, Height };

    Kind kind = Kind::Number;
    uint64_t number = 0; // In two's complement, if it is negative.

    bool isSize() const { return kind == Kind::Width || kind == Kind::Height; }
};

struct I2cDevice {
    unsigned bus = 0;
    unsigned address = 0; // Of 7 bits.
    unsigned registerBytes = 1;
    unsigned valueBytes = 1;
    /// A read has a stop between the register's number and its value.
    bool isSccb = false;
};

struct TableWord {
    uint64_t index = 0;
    uint64_t value = 0;

    bool operator==(const TableWord&) const = default;
};

struct Action {
    enum class Kind : uint8_t { Write, Load, Wait, Set, Pulse, Read, Expect };

    Kind kind = Kind::Write;
    std::string place; // For the start of a message: "'a.toml', line 3".
    std::string name;  // Of a register, port or line. An offset is in hex.
    Operand value;     // Milliseconds, for a wait.
    std::optional<uint64_t> mask;
    std::vector<TableWord> table; // In rising order.
    /// If it is set, `name` is the number of one of that device's registers.
    std::optional<I2cDevice> device;
};

struct Step {
    enum class When : uint8_t { SetUp, Frame, Each, End };

    When when = When::SetUp;
    uint64_t frame = 0;
    std::vector<Action> actions;
};

struct Script {
    std::vector<Step> steps;
    /// Two readings of a file that has not changed have the same.
    std::string identity;
};

} // namespace axv
