#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "fpga/design/design.h"

// The RTL that a board file gives for one of the user's cores.

namespace axv {

/// Each means what the property of that name does. Paths start at the working directory.
struct CoreRtl {
    std::string sources;
    std::string top;
    std::string parameters;
    std::string ports;
    std::string signals;
    std::string clocks;
    std::string waves;
    double stall = 0;
    unsigned seed = 0;
};

/// Empty without the key `rtl`. It looks at no file, since a board need not have the sources.
std::optional<CoreRtl> readCoreRtl(Parameters& table);
std::optional<CoreRtl> rtlOf(const Instance& instance);

/// The model of a core whose RTL is simulated.
class SimulatedCore : public CoreModel {
public:
    /// Its input has ended, so the rest of a frame that it holds back is due.
    virtual void pushOut() = 0;
};

/// For a core that has rtlOf().
using MakeSimulatedCore =
    std::function<std::unique_ptr<SimulatedCore>(const Instance&, const ModelContext&)>;

} // namespace axv
