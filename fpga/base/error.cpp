#include "fpga/base/error.h"

#include <cerrno>
#include <system_error>

namespace axv {

namespace {

ErrorKind kindOf(int number, ErrorKind fallback)
{
    switch (number) {
    case ENOENT:
    case ENODEV:
    case ENOTDIR:
        return ErrorKind::NotFound;
    case EACCES:
    case EPERM:
    case EROFS:
        return ErrorKind::Permission;
    case EBUSY:
        return ErrorKind::Busy;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return ErrorKind::NoSpace;
    default:
        return fallback;
    }
}

} // namespace

Error Error::fromErrno(int number, ErrorKind fallback, const std::string& action)
{
    Error error(kindOf(number, fallback), "{}: {}.", action,
                std::generic_category().message(number));
    error.number_ = number;
    return error;
}

} // namespace axv
