#include "fpga/base/error.h"
#include "fpga/base/zip_member.h"

namespace axv {

std::unique_ptr<ZipMember> openZipMember(const std::string& /*path*/, InputFile& archive,
                                         const MemberChoice& /*choice*/, Waiter& /*waiter*/)
{
    throw Error(ErrorKind::Data,
                "{} is a ZIP archive, and this axivideo was built without libarchive. Unpack it, "
                "or build with -Dcaptures=enabled.",
                archive.name());
}

} // namespace axv
