#include "fpga/backend/v4l2/v4l2.h"

#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSource> openV4l2PatternSource(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no v4l2 back end.");
}

std::unique_ptr<FrameSource> openV4l2StreamSource(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no v4l2 back end.");
}

std::unique_ptr<FrameSink> openV4l2Sink(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no v4l2 back end.");
}

FrameFilter openV4l2Filter(const Settings& /*settings*/, FilterHosts /*hosts*/)
{
    throw Error(ErrorKind::NotFound, "This version has no v4l2 back end.");
}

} // namespace axv
