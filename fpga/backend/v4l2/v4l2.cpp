#include "fpga/backend/v4l2/v4l2.h"

#include "fpga/backend/v4l2/filter_ends.h"
#include "fpga/backend/v4l2/sink.h"
#include "fpga/backend/v4l2/source.h"
#include "fpga/backend/v4l2/survey.h"

namespace axv {

using namespace v4l2;

std::unique_ptr<FrameSource> openV4l2PatternSource(const Settings& settings, Host host)
{
    auto node = openNodeFor(DeviceUse::Pattern, settings.device, host.reporter);
    return std::make_unique<Source>(std::move(node), true, settings, std::move(host));
}

std::unique_ptr<FrameSource> openV4l2StreamSource(const Settings& settings, Host host)
{
    auto node = openNodeFor(DeviceUse::Capture, settings.device, host.reporter);
    return std::make_unique<Source>(std::move(node), false, settings, std::move(host));
}

std::unique_ptr<FrameSink> openV4l2Sink(const Settings& settings, Host host)
{
    auto node = openNodeFor(DeviceUse::Output, settings.device, host.reporter);
    return std::make_unique<Sink>(std::move(node), settings, std::move(host));
}

FrameFilter openV4l2Filter(const Settings& settings, FilterHosts hosts)
{
    const auto node = openNodeFor(DeviceUse::Filter, settings.device, hosts.input.reporter);
    const auto device = std::make_shared<FilterDevice>(node, settings, std::move(hosts.input));
    return {std::make_unique<FilterInput>(device),
            std::make_unique<FilterOutput>(device, std::move(hosts.output))};
}

} // namespace axv
