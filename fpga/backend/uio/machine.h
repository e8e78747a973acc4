#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/kit/vivado_module.h"

namespace axv {

/// What Linux tells of the chip and its FPGA. Nothing here touches a core, since reading one that
/// is not there can hang a board.
class Machine {
public:
    Machine() = default;
    /// `root` has the folders sys, proc and dev.
    explicit Machine(std::filesystem::path root) : root_(std::move(root)) {}

    /// Such as "Zynq 7000". Empty unless the device tree's root names a chip that has an FPGA.
    std::string chip() const;
    /// What its FPGA manager says. Empty if there is none.
    std::string fpgaState() const;
    bool isOperating() const { return fpgaState() == "operating"; }

    /// Why a design for that ARCH, which may be empty, cannot be here, as a clause. Else empty.
    std::string objectionTo(const std::string& family) const;
    /// Throws if the FPGA is not running, or if something else than `core` is known to be there.
    void checkIsFree(AddressRange window, const std::string& core) const;

    std::vector<AddressRange> ram() const;
    std::string path(const std::string& relative) const { return root_ / relative; }

private:
    void checkHasNoDriver(AddressRange window, const std::string& core) const;

    std::filesystem::path root_ = "/";
};

} // namespace axv
