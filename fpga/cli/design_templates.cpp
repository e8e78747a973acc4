#include <algorithm>
#include <filesystem>
#include <functional>
#include <set>

#include "fpga/base/text.h"
#include "fpga/cli/design_printing.h"
#include "fpga/files/small_text_file.h"

namespace axv::cli {

namespace {

constexpr std::string_view kMemoryDevice = "udmabuf0";
constexpr uint64_t kMemoryBytes = uint64_t{64} << 20;
constexpr size_t kLongestNodeName = 31;

std::string tomlString(std::string_view text)
{
    std::string result;
    for (const char each : inDoubleQuotes(text)) {
        const auto code = static_cast<unsigned char>(each);
        result +=
            code < ' ' || code == 0x7f ? fmt::format("\\u{:04x}", code) : std::string(1, each);
    }
    return result;
}

bool isNameCharacter(char each)
{
    return (each >= 'a' && each <= 'z') || (each >= 'A' && each <= 'Z') ||
           (each >= '0' && each <= '9') || each == '_' || each == '-';
}

std::string tomlKey(std::string_view name)
{
    return std::ranges::all_of(name, isNameCharacter) ? std::string(name)
                                                      : tomlString(printable(name));
}

void printNeedsAsComments(const DesignSurvey& survey)
{
    for (const VideoPath& path : survey.paths) {
        if (path.needs.empty() || path.use == PathUse::PassThrough)
            continue;
        fmt::print("\n# The {} through {} needs:\n", nameIn(kPathUseNames, path.use),
                   printable(path.core));
        for (const std::string& sentence : path.needs)
            fmt::print("#   {}\n", printable(sentence));
    }
}

/// The keys of each bus that was only assumed, to be put right.
void printAssumedBuses(const Design& design)
{
    for (const Endpoint at : design.endpoints()) {
        const ChannelSpec& spec = design.specAt(at);
        if (!isDma(spec) || !videoAt(design, at).busIsAssumed)
            continue;
        const BusFormat& bus = videoAt(design, at).bus;
        fmt::print("\n# [core.{}{}{}]\n# stream-format = \"{}\"\n# component-order = \"{}\"\n"
                   "# component-width = {}\n",
                   tomlKey(design.instanceAt(at).name), spec.name.empty() ? "" : ".", spec.name,
                   nameIn(kStreamFormatNames, bus.format), toString(bus.order), bus.componentWidth);
    }
}

/// What a family's own device tree calls things.
struct TreeDialect {
    bool hasWideCells;
    std::string_view interruptParent;

    std::string cells(uint64_t value) const
    {
        return hasWideCells ? fmt::format("0x{:x} 0x{:x}", value >> 32, value & 0xffffffff)
                            : fmt::format("0x{:x}", value);
    }
};

std::string nodeNameOf(const Design& design, Endpoint at)
{
    const std::string_view channel = isDma(design.specAt(at)) ? design.specAt(at).name : "";
    const std::string ending = channel.empty() ? "" : fmt::format("-{}", channel);
    std::string name = design.instanceAt(at).name;
    std::ranges::replace_if(name, std::not_fn(isNameCharacter), '-');
    if (name.size() + ending.size() > kLongestNodeName)
        name.erase(0, name.size() + ending.size() - kLongestNodeName);
    // A name starts with a letter.
    name.erase(0, name.find_first_not_of("0123456789_-"));
    return (name.empty() ? "core" : name) + ending;
}

void printNode(const Design& design, Endpoint at, const TreeDialect& dialect)
{
    const Channel& channel = design.channelAt(at);
    const AddressRange window = design.instanceAt(at).window.value_or(AddressRange());
    fmt::print("\n\t{}@{:x} {{\n\t\tcompatible = \"generic-uio\";\n\t\treg = <{} {}>;\n",
               nodeNameOf(design, at), window.first, dialect.cells(window.first),
               dialect.cells(window.last - window.first + 1));
    if (!channel.uio.empty() && !channel.uio.starts_with('/') &&
        channel.uio.find('@') == std::string::npos)
        fmt::print("\t\tlinux,uio-name = {};\n", inDoubleQuotes(printable(channel.uio)));
    if (isDma(design.specAt(at)) && channel.interrupt) {
        if (channel.interrupt->controller.empty())
            fmt::print("\t\tinterrupt-parent = <&{}>;\n\t\tinterrupts = <0 {} 4>;\n",
                       dialect.interruptParent, channel.interrupt->number);
        else
            fmt::print("\t\t// Polled, since its interrupt goes to input {} of {}.\n",
                       channel.interrupt->number,
                       inDoubleQuotes(printable(channel.interrupt->controller)));
    }
    fmt::print("\t}};\n");
}

} // namespace

void printBoardFile(const Design& design, const DesignSurvey& survey, bool isHandoffFile)
{
    if (isHandoffFile)
        fmt::print("version = 1\nfrom = {}\n\n[memory]\nu-dma-buf = \"{}\"\n",
                   tomlString(std::filesystem::absolute(design.path).lexically_normal().string()),
                   kMemoryDevice);
    else
        fmt::print("{}", readSmallTextFile(design.path));
    printNeedsAsComments(survey);
    printAssumedBuses(design);
}

void printDeviceTree(const Design& design)
{
    const bool isWide =
        design.family == "zynquplus" || std::ranges::any_of(design.cores, [](const Instance& each) {
            return each.window && each.window->last >> 32 != 0;
        });
    const TreeDialect dialect{isWide, isWide ? "gic" : "intc"};
    fmt::print(
        "// For a {0}, started with uio_pdrv_genirq.of_id=generic-uio.\n/dts-v1/;\n/plugin/;\n\n"
        "&amba {{\n\t#address-cells = <{1}>;\n\t#size-cells = <{1}>;\n",
        isWide ? "Zynq UltraScale+" : "Zynq-7000", isWide ? 2 : 1);
    std::set<std::string> printed;
    for (const Endpoint at : design.endpoints()) {
        const Instance& instance = design.instanceAt(at);
        if (!instance.window && design.specAt(at).hasRegisters)
            fmt::print("\n\t// {} has no address.\n", inDoubleQuotes(printable(instance.name)));
        if (instance.window &&
            printed.insert(fmt::format("{}@{}", nodeNameOf(design, at), instance.window->first))
                .second)
            printNode(design, at, dialect);
    }
    if (design.memory.uio.empty())
        fmt::print("\n\tframes {{\n\t\tcompatible = \"ikwzm,u-dma-buf\";\n\t\tdevice-name = {};\n"
                   "\t\tsize = <0x{:x}>;\n\t}};\n",
                   inDoubleQuotes(design.memory.uDmaBuf.empty() ? std::string(kMemoryDevice)
                                                                : printable(design.memory.uDmaBuf)),
                   kMemoryBytes);
    fmt::print("}};\n");
}

} // namespace axv::cli
