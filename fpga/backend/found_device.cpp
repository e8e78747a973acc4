#include "fpga/backend/found_device.h"

#include "fpga/backend/kms/kms.h"
#include "fpga/backend/v4l2/v4l2.h"

namespace axv {

std::vector<FoundDevice> surveyDevices(Backend backend)
{
    std::vector<FoundDevice> devices;
    if (backend != Backend::Kms)
        devices = surveyV4l2Devices();
    if (backend != Backend::V4l2) {
        for (FoundDevice& display : surveyKmsDevices())
            devices.push_back(std::move(display));
    }
    return devices;
}

} // namespace axv
