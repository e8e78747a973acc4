#include "fpga/backend/uio/uio.h"

#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSource> openUioPatternSource(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no uio back end.");
}

std::unique_ptr<FrameSource> openUioStreamSource(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no uio back end.");
}

std::unique_ptr<FrameSink> openUioVdmaSink(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no uio back end.");
}

std::unique_ptr<FrameSink> openUioRasterSink(const Settings& /*settings*/, Host /*host*/)
{
    throw Error(ErrorKind::NotFound, "This version has no uio back end.");
}

FrameFilter openUioFilter(const Settings& /*settings*/, FilterHosts /*hosts*/)
{
    throw Error(ErrorKind::NotFound, "This version has no uio back end.");
}

std::vector<CoreState> surveyBoard(const std::string& /*path*/)
{
    return {};
}

} // namespace axv
