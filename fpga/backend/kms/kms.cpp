#include "fpga/backend/kms/kms.h"

#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSink> openKmsSink(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no kms back end.");
}

std::vector<FoundDevice> surveyKmsDevices()
{
    return {};
}

} // namespace axv
