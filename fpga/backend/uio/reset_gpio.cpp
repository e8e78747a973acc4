#include "fpga/backend/uio/reset_gpio.h"

#include <algorithm>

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

UniqueFd requestOutput(const DeviceNode& chip, uint32_t offset)
{
    constexpr std::string_view kConsumer = "axivideo";
    gpio_v2_line_request request{};
    request.offsets[0] = offset;
    request.num_lines = 1;
    request.config.flags = GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_ACTIVE_LOW;
    std::copy(kConsumer.begin(), kConsumer.end(), request.consumer);
    chip.call(GPIO_V2_GET_LINE_IOCTL, request, fmt::format("take line {} for a reset", offset));
    return UniqueFd(request.fd);
}

} // namespace

ResetGpio::ResetGpio(const std::string& line, const std::string& table)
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
        if (const auto offset = offsetOf(line, *chip, about)) {
            request_ = requestOutput(*chip, *offset);
            return;
        }
        chips.push_back(
            fmt::format("{} with {}", printable(about.label), counted(about.lines, "line")));
    }
    if (forbidden)
        std::rethrow_exception(forbidden);
    throw Error(ErrorKind::NotFound,
                "The reset-gpio {} of {} does not exist. Write a line's name, or CHIP:OFFSET. {}",
                quote(line), table,
                chips.empty() ? "There is no GPIO chip." : "There is " + join(chips, ", ") + ".");
}

void ResetGpio::hold(bool held) const
{
    gpio_v2_line_values values{.bits = held ? 1U : 0U, .mask = 1};
    if (const int error = tryIoctl(request_.get(), GPIO_V2_LINE_SET_VALUES_IOCTL, &values))
        throw Error::fromErrno(error, ErrorKind::Device, "Cannot drive a core's reset-gpio");
}

} // namespace axv
