#include "fpga/backend/v4l2/v4l2.h"

#include "fpga/backend/v4l2/filter_ends.h"
#include "fpga/backend/v4l2/sink.h"
#include "fpga/backend/v4l2/source.h"
#include "fpga/backend/v4l2/survey.h"

namespace axv {

using namespace v4l2;

namespace {

PortOptions portOptionsOf(const Settings& settings)
{
    return {settings.bus, settings.timeout()};
}

} // namespace

std::unique_ptr<FrameSource> openV4l2PatternSource(const Settings& settings,
                                                   const ElementServices& services)
{
    auto node = openNodeFor(DeviceUse::Pattern, settings.device, services.reporter);
    const SourceOptions options{portOptionsOf(settings), settings.pattern, settings.verticalFlip};
    return std::make_unique<Source>(std::move(node), options, services);
}

std::unique_ptr<FrameSource> openV4l2StreamSource(const Settings& settings,
                                                  const ElementServices& services)
{
    auto node = openNodeFor(DeviceUse::Capture, settings.device, services.reporter);
    const SourceOptions options{portOptionsOf(settings), std::nullopt, settings.verticalFlip};
    return std::make_unique<Source>(std::move(node), options, services);
}

std::unique_ptr<FrameSink> openV4l2Sink(const Settings& settings, const ElementServices& services)
{
    auto node = openNodeFor(DeviceUse::Output, settings.device, services.reporter);
    return std::make_unique<Sink>(std::move(node), portOptionsOf(settings), services);
}

FrameFilter openV4l2Filter(const Settings& settings, const FilterServices& services)
{
    const auto node = openNodeFor(DeviceUse::Filter, settings.device, services.input.reporter);
    const auto device =
        std::make_shared<FilterDevice>(node, portOptionsOf(settings), services.input);
    return {std::make_unique<FilterInput>(device),
            std::make_unique<FilterOutput>(device, services.output)};
}

} // namespace axv
