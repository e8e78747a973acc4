// Stands in for the rest of this folder in a build without libdrm.

#include "fpga/backend/kms/kms.h"
#include "fpga/base/device_node.h"
#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSink> openKmsSink(const Settings& settings,
                                       const ElementServices& /*services*/)
{
    const DeviceNode node(settings.device);
    throw Error(ErrorKind::Settings,
                "This axivideo was built without KMS, so it cannot drive {}. Install libdrm's "
                "headers, and build it with -Dkms=enabled.",
                quote(node.path()));
}

void lookInsideCard(FoundDevice& card)
{
    card.problem = "This axivideo was built without KMS.";
}

} // namespace axv
