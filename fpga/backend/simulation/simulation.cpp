#include "fpga/backend/simulation/simulation.h"

#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSource> simulateSource(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no simulation back end.");
}

FrameFilter simulateFilter(const Settings& /*settings*/, FilterHosts /*hosts*/)
{
    throw Error(ErrorKind::NotFound, "This version has no simulation back end.");
}

} // namespace axv
