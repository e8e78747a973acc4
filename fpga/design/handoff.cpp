#include "fpga/design/handoff.h"

#include <algorithm>
#include <array>
#include <fstream>
#include <functional>
#include <memory>
#include <set>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/input_file.h"
#include "fpga/base/text.h"
#include "fpga/base/utf16_decoder.h"
#include "fpga/base/zip_member.h"
#include "fpga/design/handoff_container.h"
#include "fpga/design/handoff_xml.h"
#include "fpga/files/stream_file.h"

namespace axv {

namespace {

using namespace std::string_view_literals;

constexpr size_t kSniffedBytes = size_t{64} << 10;
/// The record that ends a ZIP archive, with the longest comment.
constexpr size_t kZipEndBytes = 22 + 65535;
constexpr unsigned kDeepestContainer = 8;
constexpr unsigned kMostContainers = 64;

/// A file, or bytes that stand for one.
struct HandoffSource {
    std::string path;
    uint64_t size = 0;
    std::function<std::string(uint64_t offset, size_t count)> read;
    std::function<InputFile(Waiter&)> open;
};

std::string asUtf8(std::string bytes, const std::string& name)
{
    const auto order = Utf16Decoder::orderOf(bytes, name);
    if (!order)
        return bytes;
    std::string_view rest = bytes;
    return std::string(Utf16Decoder(*order).decode(rest));
}

Error tooLargeForHandoff(const std::string& name)
{
    return {ErrorKind::Data, "{} is past the limit of {} MiB of XML for a hand-off.", name,
            kMostHandoffBytes >> 20};
}

/// An .xsa or .hdf, of which only the members that are needed are unpacked.
class HandoffArchive {
public:
    explicit HandoffArchive(const HandoffSource& source) : source_(source)
    {
        const auto count = static_cast<size_t>(std::min<uint64_t>(source.size, kZipEndBytes));
        if (source.read(source.size - count, count)
                .rfind("PK\5\6", count - std::min<size_t>(count, 22)) == std::string::npos)
            throw cutShort();
        manifest_ = parseManifest(
            unpack({[](std::string_view name) {
                        return name == "sysdef.xml" ? 2U : name == "hwdef.xml" ? 1U : 0U;
                    },
                    "manifest", "sysdef.xml, so it is no .xsa or .hdf from Vivado"}));
        if (manifest_.design.empty())
            throw Error(ErrorKind::Data,
                        "{} lists no .hwh file: it was exported from a project without a block "
                        "design. Describe that design in a board file.",
                        quote(source.path));
    }

    Handoff design() { return flattened(manifest_.design, 0).content; }

private:
    Error cutShort() const
    {
        return {ErrorKind::Data,
                "{} is cut short: the ZIP archive ends at byte {}, without its directory. Copy or "
                "export it again.",
                quote(source_.path), source_.size};
    }

    XmlFile unpack(const MemberChoice& choice)
    {
        Waiter waiter;
        InputFile archive = source_.open(waiter);
        const auto member = openZipMember(source_.path, archive, choice, waiter);
        InputFile& content = member->content();
        if (content.size().value_or(0) > room_ || content.require(room_ + 1, {}) == Flow::Ok)
            throw tooLargeForHandoff(content.name());
        if (!member->loss().empty())
            throw cutShort();
        room_ -= content.bytes().size();
        const auto text =
            std::make_shared<std::string>(asUtf8(std::string(content.bytes()), content.name()));
        return {content.name(), *text, [text] { return *text; }};
    }

    // NOLINTNEXTLINE(misc-no-recursion): to kDeepestContainer.
    BlockDesign flattened(const std::string& name, unsigned depth)
    {
        if (depth > kDeepestContainer || opened_++ > kMostContainers)
            throw Error(ErrorKind::Data,
                        "{} is past the limit of {} block design containers, nested {} deep.",
                        quote(source_.path), kMostContainers, kDeepestContainer);
        const std::string listed = quote(name) + ", which its manifest lists";
        BlockDesign design = parseBlockDesign(unpack(
            {[&](std::string_view each) { return each == name ? 1U : 0U; }, "design", listed}));
        for (const auto& [instance, stem] : design.containers) {
            if (std::ranges::count(manifest_.containers, stem + ".hwh") != 0)
                flattenContainer(design.content, instance, flattened(stem + ".hwh", depth + 1));
        }
        if (design.content.modules.size() > kMostHandoffModules)
            throw Error(ErrorKind::Data, "{} is past the limit of {} modules.", quote(source_.path),
                        kMostHandoffModules);
        std::set<std::string_view> instances;
        for (const VivadoModule& each : design.content.modules) {
            if (!instances.insert(each.instance).second)
                throw Error(ErrorKind::Data, "{} has two modules that are called {}.",
                            quote(source_.path), quote(each.instance));
        }
        return design;
    }

    const HandoffSource& source_;
    HandoffManifest manifest_;
    size_t room_ = kMostHandoffBytes;
    unsigned opened_ = 0;
};

Handoff readBareHandoff(const HandoffSource& source)
{
    const std::string name = quote(source.path);
    if (source.size > kMostHandoffBytes)
        throw tooLargeForHandoff(name);
    const auto read = [&] {
        return asUtf8(source.read(0, static_cast<size_t>(source.size)), name);
    };
    Handoff handoff = parseBlockDesign({name, read(), read}).content;

    constexpr std::array kProcessors{"processing_system7"sv, "zynq_ultra_ps_e"sv, "versal_cips"sv,
                                     "microblaze"sv, "microblaze_riscv"sv};
    if (std::ranges::find_first_of(handoff.modules, kProcessors, {}, &VivadoModule::type) ==
        handoff.modules.end())
        throw Error(ErrorKind::Data,
                    "{} has no processor. Either no software drives this design, or it is the "
                    "inner .hwh of a subsystem or a container, not the whole design's. {}",
                    name, kHowToGetHandoff);
    return handoff;
}

bool isBitstream(std::string_view start)
{
    start = start.substr(0, 512);
    return start.starts_with("\x00\x09\x0f\xf0\x0f\xf0"sv) ||
           start.find("\xff\xff\xaa\x99\x55\x66"sv) != std::string_view::npos ||
           start.find("\xff\xff\x66\x55\x99\xaa"sv) != std::string_view::npos;
}

/// No line of a board file starts with one of these commands.
bool isTclScript(std::string_view start)
{
    constexpr std::array kCommands{"create_bd_"sv, "create_project "sv, "namespace eval "sv,
                                   "proc "sv,      "set_property "sv,   "connect_bd_"sv};
    return std::ranges::any_of(split(start, '\n'), [&](std::string_view line) {
        return line.find("[create_bd_cell ") < line.find('#') ||
               line.find("[ create_bd_cell ") < line.find('#') ||
               std::ranges::any_of(kCommands,
                                   [&](std::string_view each) { return line.starts_with(each); });
    });
}

std::optional<Handoff> contentOfHandoff(const HandoffSource& source)
{
    const auto mistaken = [&](std::string_view what) {
        return Error(ErrorKind::Data, "{} is {}. {}", quote(source.path), what, kHowToGetHandoff);
    };
    const std::string start = source.read(0, kSniffedBytes);
    if (start.starts_with("PK\3\4") || start.starts_with("PK\5\6"))
        return HandoffArchive(source).design();
    if (isBitstream(start))
        throw mistaken("a bitstream, which does not say what is in it");

    const std::string decoded = asUtf8(start, quote(source.path));
    const std::string_view text =
        trimmed(std::string_view(decoded).substr(decoded.starts_with("\xef\xbb\xbf") ? 3 : 0));
    if (text.starts_with('<'))
        return readBareHandoff(source);
    if (text.starts_with('{') && text.find("\"design\"") != std::string_view::npos)
        throw mistaken(
            "a block design (.bd), which leaves out each parameter that has its default");
    if (isTclScript(text))
        throw mistaken("a Tcl script, which only Vivado can run");
    return std::nullopt;
}

std::optional<Handoff> handoffIn(const HandoffSource& source)
{
    std::optional<Handoff> handoff = contentOfHandoff(source);
    if (handoff)
        handoff->path = source.path;
    return handoff;
}

} // namespace

std::optional<Handoff> readHandoff(const std::string& path)
{
    if (!isRegularFile(path))
        return std::nullopt;
    Waiter never;
    const uint64_t size = InputFile(path, never).size().value_or(0);
    const auto read = [&](uint64_t offset, size_t count) {
        std::string bytes(static_cast<size_t>(std::min<uint64_t>(count, size - offset)), '\0');
        std::ifstream file(path, std::ios::binary);
        if (!file.seekg(static_cast<std::streamoff>(offset))
                 .read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
            throw Error(ErrorKind::Read, "Cannot read {}.", quote(path));
        return bytes;
    };
    return handoffIn({path, size, read, [&](Waiter& waiter) { return InputFile(path, waiter); }});
}

std::optional<Handoff> parseHandoff(std::string_view bytes, const std::string& path)
{
    const auto read = [&](uint64_t offset, size_t count) {
        return std::string(bytes.substr(static_cast<size_t>(offset), count));
    };
    const auto open = [&](Waiter& waiter) {
        const auto supply = [rest = bytes](ByteQueue& out, Timeout) mutable {
            if (rest.empty())
                return Flow::End;
            out.append(std::exchange(rest, {}));
            return Flow::Ok;
        };
        return InputFile(quote(path), std::nullopt, supply, waiter);
    };
    return handoffIn({path, bytes.size(), read, open});
}

} // namespace axv
