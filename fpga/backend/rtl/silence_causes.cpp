#include "fpga/backend/rtl/silence_causes.h"

#include <algorithm>

#include "fpga/backend/rtl/port_names.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr size_t kMostCausesOfAKind = 3;

std::string resetsInDoubt(PortPool& pool)
{
    std::string text;
    size_t count = 0;
    for (const harness::Drive& drive : pool.binding().drives) {
        // A name that says active low is seldom wrong.
        if (drive.as != harness::Drive::As::Reset || drive.pin.inverted != 0 ||
            ++count > kMostCausesOfAKind)
            continue;
        const WireSlice slice{drive.pin.port, drive.pin.firstBit};
        text += fmt::format(" {0} is taken as active high; if it is active low, the design is held "
                            "in reset, so set signals=reset=~{0}.",
                            printable(toString(slice, pool.ports())));
    }
    return text;
}

std::string enablesInDoubt(PortPool& pool)
{
    for (const harness::Drive& drive : pool.binding().drives) {
        const std::string& name = pool.ports()[drive.pin.port].name;
        if (drive.as == harness::Drive::As::Ones && namesPixelEnable(portWordsOf(name)))
            return fmt::format(" {0} is held high; if the design waits for its edges, set "
                               "clocks={0}=25MHz.",
                               printable(name));
    }
    return {};
}

std::string inputsInDoubt(const PortPool& pool)
{
    std::string text;
    size_t count = 0;
    for (size_t port = 0; port < pool.ports().size() && count < kMostCausesOfAKind; ++port) {
        const Wire& wire = pool.ports()[port];
        const Words words = portWordsOf(wire.name);
        if (!pool.isFreeInput(port))
            continue;
        if (wire.width == 1 && hasAnyWord(words, {"en", "ena", "enable", "start", "go", "run",
                                                  "locked", "lock", "done", "on", "valid"})) {
            text += fmt::format(" {0} is left low; if the design waits for it, set ports={0}=1.",
                                printable(wire.name));
            ++count;
        } else if (hasAnyWord(words, {"key", "btn", "button", "clr", "clear", "clrn", "res"})) {
            text += fmt::format(" If {0} is an active-low reset, set signals=reset=~{0}.",
                                printable(toString({port}, pool.ports())));
            ++count;
        }
    }
    return text;
}

} // namespace

std::string likelyCausesOfSilence(PortPool& pool)
{
    return resetsInDoubt(pool) + enablesInDoubt(pool) + inputsInDoubt(pool);
}

} // namespace axv
