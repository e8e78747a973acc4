#include "fpga/backend/uio/linux_line.h"

#include <algorithm>
#include <filesystem>

#include <linux/gpio.h>

#include "fpga/backend/uio/uio_node.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

std::optional<uint32_t> offsetOf(const std::string& line, const DeviceNode& chip,
                                 const gpiochip_info& about)
{
    for (uint32_t offset = 0; offset < about.lines; ++offset) {
        gpio_v2_line_info info{};
        info.offset = offset;
        chip.call(GPIO_V2_GET_LINEINFO_IOCTL, info, "list its lines");
        if (line == info.name || line == fmt::format("{}:{}", about.label, offset) ||
            line == fmt::format("{}:{}", about.name, offset))
            return offset;
    }
    return std::nullopt;
}

} // namespace

LinuxLine::Place LinuxLine::find(const std::string& line, const std::string& what)
{
    std::vector<std::string> chips;
    std::exception_ptr forbidden;
    for (const std::string& path : numberedNodes("gpiochip")) {
        std::optional<DeviceNode> chip;
        try {
            chip.emplace(openRootsDevice(path));
        } catch (const Error&) {
            forbidden = std::current_exception(); // That matters only if no other has the line.
            continue;
        }
        gpiochip_info about{};
        chip->call(GPIO_GET_CHIPINFO_IOCTL, about, "ask what it is");
        if (const auto offset = offsetOf(line, *chip, about))
            return {path, *offset};
        chips.push_back(
            fmt::format("{} with {}", printable(about.label), counted(about.lines, "line")));
    }
    if (forbidden)
        std::rethrow_exception(forbidden);
    throw Error(ErrorKind::NotFound, "{} does not exist. Write a line's name, or CHIP:OFFSET. {}",
                what,
                chips.empty() ? "There is no GPIO chip." : "There is " + join(chips, ", ") + ".");
}

std::optional<std::string> LinuxLine::chipAt(uint64_t address)
{
    for (const std::string& path : numberedNodes("gpiochip")) {
        // Linux names the chip's parent "ADDRESS.NODE".
        std::error_code unknown;
        const std::string parent =
            std::filesystem::canonical(
                "/sys/bus/gpio/devices" / std::filesystem::path(path).filename(), unknown)
                .parent_path()
                .filename();
        if (parent.starts_with(fmt::format("{:x}.", address)))
            return path;
    }
    return std::nullopt;
}

LinuxLine::LinuxLine(const Place& place) : chip_(openRootsDevice(place.chip)), offset_(place.offset)
{
}

bool LinuxLine::request(uint64_t flags, bool high)
{
    constexpr std::string_view kConsumer = "axivideo";
    gpio_v2_line_request wanted{};
    wanted.offsets[0] = offset_;
    wanted.num_lines = 1;
    wanted.config.flags = flags;
    wanted.config.num_attrs = 1;
    wanted.config.attrs[0].attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
    wanted.config.attrs[0].attr.values = high ? 1 : 0;
    wanted.config.attrs[0].mask = 1;
    std::copy(kConsumer.begin(), kConsumer.end(), wanted.consumer);
    const int error = chip_.tryCall(GPIO_V2_GET_LINE_IOCTL, wanted);
    if (error == 0)
        request_ = UniqueFd(wanted.fd);
    else if (error != EBUSY)
        chip_.fail(error, fmt::format("take line {}", offset_));
    return error == 0;
}

bool LinuxLine::set(bool high)
{
    if (request_.get() < 0)
        return request(GPIO_V2_LINE_FLAG_OUTPUT, high);
    gpio_v2_line_values values{.bits = high ? 1U : 0U, .mask = 1};
    if (const int error = tryIoctl(request_.get(), GPIO_V2_LINE_SET_VALUES_IOCTL, &values))
        chip_.fail(error, fmt::format("drive line {}", offset_));
    return true;
}

std::optional<bool> LinuxLine::level()
{
    if (request_.get() < 0 && !request(GPIO_V2_LINE_FLAG_INPUT, false))
        return std::nullopt;
    gpio_v2_line_values values{.bits = 0, .mask = 1};
    if (const int error = tryIoctl(request_.get(), GPIO_V2_LINE_GET_VALUES_IOCTL, &values))
        chip_.fail(error, fmt::format("read line {}", offset_));
    return values.bits != 0;
}

} // namespace axv
