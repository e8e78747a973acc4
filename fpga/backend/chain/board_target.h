#pragma once

#include <map>
#include <set>
#include <string>

#include "fpga/backend/chain/fabric.h"
#include "fpga/design/chain.h"
#include "fpga/frames/element_services.h"
#include "fpga/script/script_target.h"

namespace axv {

/// A design's registers, GPIO lines and I2C buses, for the script of the element that drives
/// `chain`. All three arguments must outlive it.
class BoardTarget : public ScriptTarget {
public:
    BoardTarget(const Chain& chain, Fabric& fabric, const ElementServices& services)
        : chain_(chain), fabric_(&fabric), services_(&services)
    {
    }
    /// One that opens nothing, and only finds those mistakes that the design can tell.
    explicit BoardTarget(const Chain& chain) : chain_(chain) {}

    Location locate(const Action& action, bool isShared) override;
    Flow wait(std::chrono::milliseconds duration) override;
    void holdPulse() override;

private:
    Location locateRegister(const Action& action, bool isShared);
    Location locateLine(const Action& action);
    Location locateOnI2c(const Action& action);
    void warnOnce(const std::string& text);

    const Chain& chain_;
    Fabric* fabric_ = nullptr;
    const ElementServices* services_ = nullptr;
    std::map<std::string, LineDirection> directions_;
    std::set<std::string> warned_;
};

} // namespace axv
