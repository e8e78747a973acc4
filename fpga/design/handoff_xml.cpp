#include "fpga/design/handoff_xml.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <unordered_set>

#include <pugixml.hpp>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr unsigned kDeepestElement = 64;
constexpr size_t kMostTags = size_t{2} << 20;
constexpr uint64_t kWidestPort = uint64_t{1} << 20;

/// The document, parsed in place, with the places of its mistakes.
class XmlDocument {
public:
    explicit XmlDocument(XmlFile file) : file_(std::move(file))
    {
        std::string& text = file_.text;
        // A node takes many times the memory of its tag.
        if (text.size() > 3 * kMostTags &&
            static_cast<size_t>(std::ranges::count(text, '<')) > kMostTags)
            throw Error(ErrorKind::Data, "{} is past the limit of {} tags.", file_.name, kMostTags);
        const pugi::xml_parse_result result = document_.load_buffer_inplace(
            text.data(), text.size(), pugi::parse_escapes | pugi::parse_doctype,
            pugi::encoding_utf8);
        if (result.status == pugi::status_out_of_memory)
            throw std::bad_alloc();
        if (!result) {
            const bool isCut = static_cast<size_t>(result.offset) + 1 >= text.size();
            refuse(result.offset,
                   isCut ? "The XML is cut short."
                         : fmt::format("The XML is broken: {}.", lowercase(result.description())));
        }
        for (const pugi::xml_node node : document_.children()) {
            if (node.type() == pugi::node_doctype)
                refuse(node, "No hand-off has a DOCTYPE, and entities are never expanded.");
            if (node != root())
                refuse(node, "The XML is broken: it goes on after its end.");
        }
        checkDepth();
    }

    pugi::xml_node root() const { return document_.document_element(); }
    const std::string& name() const { return file_.name; }

    [[noreturn]] void refuse(pugi::xml_node node, std::string_view reason) const
    {
        refuse(node.offset_debug(), reason);
    }

private:
    [[noreturn]] void refuse(ptrdiff_t offset, std::string_view reason) const
    {
        const std::string text = file_.readAgain();
        const std::string_view before = std::string_view(text).substr(0, offset);
        throw Error(ErrorKind::Data, "{}, line {}, column {}: {}", file_.name,
                    std::ranges::count(before, '\n') + 1,
                    before.size() - (before.rfind('\n') + 1) + 1, reason);
    }

    void checkDepth()
    {
        struct Walker : pugi::xml_tree_walker {
            bool for_each(pugi::xml_node& node) override
            {
                last = node;
                return static_cast<unsigned>(depth()) < kDeepestElement;
            }
            pugi::xml_node last;
        } walker;
        if (!document_.traverse(walker))
            refuse(walker.last, fmt::format("The XML is past the limit of {} levels of nesting.",
                                            kDeepestElement));
    }

    XmlFile file_;
    pugi::xml_document document_;
};

std::string_view attributeOf(pugi::xml_node node, const char* name)
{
    return node.attribute(name).value();
}

/// Calls `visit` for each element in the list `group` of `parent`.
template <typename Visit>
void forEachIn(pugi::xml_node parent, const char* group, const Visit& visit)
{
    for (auto node = parent.child(group).first_child(); !node.empty(); node = node.next_sibling())
        visit(node);
}

void readParameter(pugi::xml_node node, VivadoParameters& parameters)
{
    const pugi::xml_attribute first = node.first_attribute();
    const pugi::xml_attribute second = first.next_attribute();
    // Vivado's order saves two searches for each of thousands.
    if (*first.name() == 'N' && *second.name() == 'V')
        parameters.add(first.value(), second.value());
    else
        parameters.add(attributeOf(node, "NAME"), attributeOf(node, "VALUE"));
}

VivadoPort portFrom(pugi::xml_node node)
{
    VivadoPort port{.name = std::string(attributeOf(node, "NAME")),
                    .isInput = attributeOf(node, "DIR") == "I"};
    if (const pugi::xml_attribute left = node.attribute("LEFT"); !left.empty()) {
        const int64_t span = int64_t{left.as_int()} - node.attribute("RIGHT").as_int();
        port.width = static_cast<unsigned>(std::min<uint64_t>(std::abs(span) + 1, kWidestPort));
    }
    if (const std::string_view hz = attributeOf(node, "CLKFREQUENCY"); !hz.empty())
        port.clockHz = parseVivadoNumber(hz).value_or(0);
    forEachIn(node, "CONNECTIONS", [&](pugi::xml_node pin) {
        port.connections.push_back(
            {std::string(attributeOf(pin, "INSTANCE")), std::string(attributeOf(pin, "PORT"))});
    });
    return port;
}

/// The first dialect has no LOGICAL, but a port's name ends in it.
std::string logicalNameOf(pugi::xml_node map)
{
    std::string name(attributeOf(map, "LOGICAL"));
    if (name.empty()) {
        const std::string_view physical = attributeOf(map, "PHYSICAL");
        name = physical.substr(physical.rfind('_') + 1);
        for (char& letter : name)
            letter =
                letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
    }
    return name;
}

/// Most of a file is the ports of memory-mapped AXI, which carry no video: they go to `unwanted`.
VivadoInterface interfaceFrom(pugi::xml_node node, std::vector<std::string_view>& unwanted)
{
    using Role = VivadoInterface::Role;
    const std::string_view type = attributeOf(node, "TYPE");
    const std::string_view bus = attributeOf(node, "BUSNAME");
    VivadoInterface result{.name = std::string(attributeOf(node, "NAME")),
                           .vlnv = std::string(attributeOf(node, "VLNV")),
                           .bus = std::string(bus == "__NOC__" ? "" : bus),
                           .role = type == "INITIATOR" || type == "MASTER" ? Role::Source
                                   : type == "MONITOR"                     ? Role::Monitor
                                                                           : Role::Sink};
    if (result.vlnv.starts_with("xilinx.com:interface:aximm:")) {
        forEachIn(node, "PORTMAPS",
                  [&](pugi::xml_node map) { unwanted.push_back(attributeOf(map, "PHYSICAL")); });
        return result;
    }
    for (const pugi::xml_node parameter : node.children("PARAMETER"))
        readParameter(parameter, result.parameters);
    forEachIn(node, "PORTMAPS", [&](pugi::xml_node map) {
        result.ports.try_emplace(logicalNameOf(map), attributeOf(map, "PHYSICAL"));
    });
    if (result.vlnv.empty() && result.parameters.number("TDATA_NUM_BYTES"))
        result.vlnv = "xilinx.com:interface:axis:1.0";
    return result;
}

void readRanges(const XmlDocument& document, pugi::xml_node master,
                std::vector<VivadoRange>& ranges)
{
    forEachIn(master, "MEMORYMAP", [&](pugi::xml_node node) {
        const auto first = parseVivadoNumber(attributeOf(node, "BASEVALUE"));
        const auto last = parseVivadoNumber(attributeOf(node, "HIGHVALUE"));
        if (!first || !last || *last < *first)
            document.refuse(node, "BASEVALUE and HIGHVALUE are no range of addresses.");
        ranges.push_back({std::string(attributeOf(node, "INSTANCE")),
                          std::string(attributeOf(node, "ADDRESSBLOCK")),
                          std::string(attributeOf(node, "MASTERBUSINTERFACE")),
                          std::string(attributeOf(node, "SLAVEBUSINTERFACE")),
                          {*first, *last}});
    });
}

std::optional<NamedRegister> registerFrom(pugi::xml_node node)
{
    constexpr uint64_t kMost = std::numeric_limits<uint32_t>::max();
    NamedRegister result{.name = std::string(attributeOf(node, "NAME"))};
    std::optional<uint64_t> offset;
    for (const pugi::xml_node property : node.children("PROPERTY")) {
        const std::string_view name = attributeOf(property, "NAME");
        const auto value = [&] { return parseVivadoNumber(attributeOf(property, "VALUE")); };
        if (name == "ADDRESS_OFFSET")
            offset = value();
        else if (name == "RESET_VALUE")
            result.resetValue = static_cast<uint32_t>(value().value_or(0));
        else if (name == "SIZE" && result.name.starts_with("Memory_")) // Otherwise it counts bits.
            result.bytes = static_cast<uint32_t>(std::min(value().value_or(4), kMost));
    }
    if (!offset || *offset > kMost)
        return std::nullopt;
    result.offset = static_cast<uint32_t>(*offset);
    return result;
}

/// Those of the first block that has any: the offsets of another count from another address.
void readRegisters(pugi::xml_node node, std::vector<NamedRegister>& registers)
{
    forEachIn(node, "ADDRESSBLOCKS", [&](pugi::xml_node block) {
        if (!registers.empty())
            return;
        forEachIn(block, "REGISTERS", [&](pugi::xml_node each) {
            if (auto found = registerFrom(each))
                registers.push_back(std::move(*found));
        });
    });
}

bool isSoftProcessor(pugi::xml_node node)
{
    return attributeOf(node, "MODTYPE").starts_with("microblaze");
}

/// Without one, a soft processor runs Linux, and is no mere helper.
bool hasHardProcessor(pugi::xml_node root)
{
    bool found = false;
    forEachIn(root, "MODULES", [&](pugi::xml_node node) {
        const std::string_view type = attributeOf(node, "MODTYPE");
        found |= type == "processing_system7" || type == "zynq_ultra_ps_e";
    });
    return found;
}

/// An interconnect, a memory or a helping soft processor, unless a stream may pass it.
bool isInfrastructure(pugi::xml_node node, bool softOnesHelp)
{
    const std::string_view kind = attributeOf(node, "MODCLASS");
    if (kind != "BUS" && !kind.starts_with("MEMORY") && !(softOnesHelp && isSoftProcessor(node)))
        return false;
    bool mayStream = false;
    forEachIn(node, "BUSINTERFACES", [&](pugi::xml_node each) {
        const std::string_view vlnv = attributeOf(each, "VLNV");
        mayStream |= vlnv.empty() || vlnv.find(":axis:") != std::string_view::npos;
    });
    return !mayStream;
}

/// The instances whose registers only a soft processor reaches, and Linux does not.
std::unordered_set<std::string_view> privateInstances(pugi::xml_node root)
{
    std::unordered_set<std::string_view> instances;
    for (const bool soft : {true, false}) {
        forEachIn(root, "MODULES", [&](pugi::xml_node master) {
            if (isSoftProcessor(master) != soft)
                return;
            forEachIn(master, "MEMORYMAP", [&](pugi::xml_node range) {
                if (soft)
                    instances.insert(attributeOf(range, "INSTANCE"));
                else
                    instances.erase(attributeOf(range, "INSTANCE"));
            });
        });
    }
    return instances;
}

VivadoModule moduleFrom(const XmlDocument& document, pugi::xml_node node, bool isReached,
                        bool softOnesHelp)
{
    VivadoModule result{.instance = std::string(attributeOf(node, "INSTANCE")),
                        .fullName = std::string(attributeOf(node, "FULLNAME")),
                        .type = std::string(attributeOf(node, "MODTYPE")),
                        .vlnv = std::string(attributeOf(node, "VLNV")),
                        .version = std::string(attributeOf(node, "HWVERSION"))};
    if (result.instance.empty())
        document.refuse(node, "This MODULE has no INSTANCE.");
    if (result.type.empty())
        result.type = attributeOf(node, "BD");
    if (isReached)
        readRegisters(node, result.registers);
    if (isInfrastructure(node, softOnesHelp))
        return result;

    forEachIn(node, "PARAMETERS",
              [&](pugi::xml_node each) { readParameter(each, result.parameters); });
    const auto isShorter = [](std::string_view left, std::string_view right) {
        return left.size() != right.size() ? left.size() < right.size() : left < right;
    };
    std::vector<std::string_view> unwanted;
    forEachIn(node, "BUSINTERFACES", [&](pugi::xml_node each) {
        result.interfaces.push_back(interfaceFrom(each, unwanted));
    });
    std::ranges::sort(unwanted, isShorter);
    forEachIn(node, "PORTS", [&](pugi::xml_node each) {
        if (!std::ranges::binary_search(unwanted, attributeOf(each, "NAME"), isShorter))
            result.ports.push_back(portFrom(each));
    });
    readRanges(document, node, result.ranges);
    return result;
}

void requireHandoffRoot(const XmlDocument& document)
{
    const std::string_view root = document.root().name();
    if (root == "EDKSYSTEM")
        return;
    const std::string_view what = root == "bd:repository" ? "a block design (.bd)"
                                  : root == "Project" ? "a Vivado project or an archive's manifest"
                                  : root.starts_with("spirit:") ? "the description of one IP core"
                                                                : "some other XML";
    throw Error(ErrorKind::Data, "{} is {}, not a hand-off. {}", document.name(), what,
                kHowToGetHandoff);
}

} // namespace

BlockDesign parseBlockDesign(XmlFile file)
{
    const XmlDocument document(std::move(file));
    requireHandoffRoot(document);
    const pugi::xml_node root = document.root();

    BlockDesign design;
    Handoff& content = design.content;
    content.vivadoVersion = attributeOf(root, "VIVADOVERSION");
    content.family = attributeOf(root.child("SYSTEMINFO"), "ARCH");
    forEachIn(root, "EXTERNALPORTS",
              [&](pugi::xml_node node) { content.externalPorts.push_back(portFrom(node)); });
    forEachIn(root, "EXTERNALINTERFACES", [&](pugi::xml_node node) {
        std::vector<std::string_view> unwanted;
        content.externalInterfaces.push_back(interfaceFrom(node, unwanted));
        readRanges(document, node, design.externalRanges);
    });
    const bool softOnesHelp = hasHardProcessor(root);
    const auto unreached =
        softOnesHelp ? privateInstances(root) : std::unordered_set<std::string_view>();
    std::unordered_set<std::string_view> instances;
    forEachIn(root, "MODULES", [&](pugi::xml_node node) {
        if (content.modules.size() == kMostHandoffModules)
            document.refuse(node, fmt::format("The design is past the limit of {} modules.",
                                              kMostHandoffModules));
        const VivadoModule& added = content.modules.emplace_back(moduleFrom(
            document, node, !unreached.contains(attributeOf(node, "INSTANCE")), softOnesHelp));
        if (!instances.insert(attributeOf(node, "INSTANCE")).second)
            document.refuse(node, "A second MODULE is called " + quote(added.instance) + ".");
        if (attributeOf(node, "BDTYPE") == "BLOCK_CONTAINER")
            design.containers.emplace(added.instance, attributeOf(node, "BD"));
    });
    return design;
}

HandoffManifest parseManifest(XmlFile file)
{
    const XmlDocument document(std::move(file));
    HandoffManifest manifest;
    for (const pugi::xml_node node : document.root().children("File")) {
        if (attributeOf(node, "Type") != "HW_HANDOFF")
            continue;
        const std::string_view type = attributeOf(node, "BD_TYPE");
        if (type == "REFERENCE_BD")
            manifest.containers.emplace_back(attributeOf(node, "Name"));
        else if (type == "DEFAULT_BD" || (type.empty() && manifest.design.empty()))
            manifest.design = attributeOf(node, "Name");
    }
    return manifest;
}

} // namespace axv
