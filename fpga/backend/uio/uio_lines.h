#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "fpga/backend/uio/uio_node.h"
#include "fpga/design/design.h"

namespace axv {

/// The GPIO lines of a board, as one element has them. Other elements and processes may have
/// others of the same core, and may rely on the same reset.
class UioLines {
public:
    /// All three must outlive it.
    UioLines(const Design& design, const std::vector<UioNode>& nodes, Reporter& reporter)
        : design_(design), nodes_(nodes), reporter_(reporter)
    {
    }

    /// Changes no output.
    GpioLine& line(const std::string& name, LineDirection direction);

private:
    std::string describe(const std::string& name) const;

    const Design& design_;
    const std::vector<UioNode>& nodes_;
    Reporter& reporter_;
    std::map<std::string, std::unique_ptr<GpioLine>> lines_;
};

} // namespace axv
