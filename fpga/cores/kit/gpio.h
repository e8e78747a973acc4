#pragma once

#include <functional>

#include "fpga/cores/kit/core_access.h"

// Single wires that software sets or reads, and the cores that have such.

namespace axv {

enum class LineDirection : uint8_t { Output, Input };

/// One line, as an element has it.
class GpioLine {
public:
    virtual ~GpioLine() = default;

    /// Of an output.
    virtual void set(bool high) = 0;
    /// Of an input.
    virtual bool isHigh() = 0;
    /// For an active-low reset. Whoever has let go of it relies on it from then on, and nobody else
    /// can hold it.
    virtual void holdInReset(bool held) { set(!held); }
};

/// The driver of a core that has lines. It keeps no state, since other processes share the core.
class GpioDriver {
public:
    virtual ~GpioDriver() = default;

    /// Throws unless the core has such a line.
    virtual void checkLine(unsigned line, LineDirection direction) const = 0;
    /// Its number where Linux's own driver has the core.
    virtual unsigned linuxOffset(unsigned line) const = 0;

    /// These two leave the other lines as they are, if no two calls overlap.
    virtual void drive(RegisterBus& registers, unsigned line, bool high) const = 0;
    virtual void listen(RegisterBus& registers, unsigned line) const = 0;
    virtual bool isHigh(RegisterBus& registers, unsigned line) const = 0;
};

/// The fabric's side of such a core's model.
class GpioPins {
public:
    virtual ~GpioPins() = default;

    virtual bool drivesHigh(unsigned line) const = 0;
    virtual void feed(unsigned line, bool high) = 0;
    /// `listener` is called whenever an output may have changed.
    virtual void onChange(std::function<void()> listener) = 0;
};

} // namespace axv
