#include "fpga/design/control_lines.h"

#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/design/address_map.h"

namespace axv {

namespace {

constexpr unsigned kMostResetLogic = 6;
constexpr unsigned kSecondChannel = 32;
constexpr unsigned kWidestGpio = 96;

bool isGpioPort(std::string_view port, std::string_view direction)
{
    return mentions(port, {"gpio_", "gpio2_"}) && lowercase(port).ends_with(direction);
}

class LineTranslator {
public:
    explicit LineTranslator(TranslatedCores& cores) : cores_(cores), netlist_(cores.netlist()) {}

    void translate()
    {
        std::vector<NetBit> hotPlugs = hotPlugLines();
        for (TranslatedCore* core : cores_.used()) {
            set(core->table, "reset-gpio", resetOf(*core->module));
            set(core->table, "start-gpio", lineDriving({core->module, "ap_start"}));
        }
        for (const TranslatedChannel& channel : cores_.channels()) {
            if (channel.spec().input == Port::Clocked && channel.spec().takesTiming)
                translateReceiver(channel, hotPlugs);
        }
    }

private:
    /// Whether software reaches this bit of a port, whose name ends in `direction`.
    bool isLine(const NetBit& bit, std::string_view direction) const
    {
        if (bit.module == nullptr || !isGpioPort(bit.port, direction))
            return false;
        return isProcessor(*bit.module) ||
               (cores_.known(*bit.module) != nullptr && registerWindowOf(netlist_, *bit.module));
    }

    void set(Parameters& table, std::string_view key, const std::optional<NetBit>& line)
    {
        if (!line)
            return;
        if (isProcessor(*line->module)) {
            // The lines to the fabric follow those of the processor's own pins.
            const bool isZynq = line->module->type == "processing_system7";
            table.set(key, fmt::format("{}:{}", isZynq ? "zynq_gpio" : "zynqmp_gpio",
                                       (isZynq ? 54 : 78) + line->bit));
            return;
        }
        TranslatedCore& owner = *cores_.known(*line->module);
        owner.isUsed = true;
        const unsigned first = mentions(line->port, {"gpio2"}) ? kSecondChannel : 0;
        table.set(key, fmt::format("{}:{}", owner.name(), first + line->bit));
    }

    std::optional<NetBit> lineDriving(const NetBit& input) const
    {
        const auto driver = netlist_.driverOf(input);
        return driver && isLine(*driver, "_o") ? driver : std::nullopt;
    }

    /// The inputs of reset logic that make its output a reset, each with the level that does.
    static std::vector<std::pair<std::string_view, bool>> causesOf(const VivadoModule& logic,
                                                                   bool isHigh)
    {
        const VivadoParameters& built = logic.parameters;
        if (logic.type == "proc_sys_reset")
            return {{"ext_reset_in", built.isSet("C_EXT_RESET_HIGH")},
                    {"aux_reset_in", built.isSet("C_AUX_RESET_HIGH")},
                    {"dcm_locked", false}};
        if (!logic.type.ends_with("vector_logic"))
            return {};
        const std::string_view operation = built.text("C_OPERATION");
        if (operation == "not")
            return {{"Op1", !isHigh}};
        if (operation == (isHigh ? "or" : "and"))
            return {{"Op1", isHigh}, {"Op2", isHigh}};
        return {};
    }

    /// A line that, when low, takes `input` to the level `isHigh`.
    std::optional<NetBit> lineResetting(const NetBit& input, bool isHigh, unsigned logicLeft) const
    {
        const auto driver = netlist_.driverOf(input);
        if (!driver || driver->module == nullptr)
            return std::nullopt;
        if (isLine(*driver, "_o"))
            return isHigh ? std::nullopt : driver;
        if (logicLeft == 0)
            return std::nullopt;
        for (const auto& [port, level] : causesOf(*driver->module, isHigh)) {
            if (const auto line = lineResetting({driver->module, port}, level, logicLeft - 1))
                return line;
        }
        return std::nullopt;
    }

    std::optional<NetBit> resetOf(const VivadoModule& module) const
    {
        for (const VivadoPort& port : module.ports) {
            if (!port.isInput || port.width != 1 || !mentions(port.name, {"rst", "reset"}))
                continue;
            const bool isHigh = !mentions(port.name, {"rstn", "rst_n", "resetn", "reset_n"});
            if (const auto line = lineResetting({&module, port.name}, isHigh, kMostResetLogic))
                return line;
        }
        return std::nullopt;
    }

    /// An external interface of an old file has no wires.
    bool leavesAsHotPlug(const NetBit& output) const
    {
        const auto isHotPlug = [](std::string_view name) {
            return mentions(name, {"hpd", "hot"}) && !mentions(name, {"tx", "hdmi_out"});
        };
        for (const VivadoInterface& own : output.module->interfaces) {
            const auto port = own.ports.find("TRI_O");
            if (output.bit != 0 || port == own.ports.end() || port->second != output.port)
                continue;
            for (const VivadoInterface& pins : netlist_.handoff().externalInterfaces) {
                if (!own.bus.empty() && pins.bus == own.bus && isHotPlug(pins.name))
                    return true;
            }
        }
        return std::ranges::any_of(netlist_.loadsOf(output), [&](const NetBit& load) {
            return load.module == nullptr && isHotPlug(load.port);
        });
    }

    std::vector<NetBit> hotPlugLines() const
    {
        std::vector<NetBit> lines;
        for (const VivadoModule& module : netlist_.handoff().modules) {
            for (const VivadoPort& port : module.ports) {
                if (port.isInput || !isLine({&module, port.name}, "_o"))
                    continue;
                for (unsigned bit = 0; bit < std::min(port.width, kWidestGpio); ++bit) {
                    if (leavesAsHotPlug({&module, port.name, bit}))
                        lines.push_back({&module, port.name, bit});
                }
            }
        }
        return lines;
    }

    std::optional<NetBit> lockOf(const VivadoModule& receiver) const
    {
        for (const VivadoPort& port : receiver.ports) {
            if (port.isInput || !mentions(port.name, {"lock", "lckd"}))
                continue;
            for (const NetBit& load : netlist_.loadsOf({&receiver, port.name})) {
                if (isLine(load, "_i"))
                    return load;
            }
        }
        return std::nullopt;
    }

    /// Each receiver takes one of `hotPlugs`: that beside its lock, if there is one.
    void translateReceiver(const TranslatedChannel& bridge, std::vector<NetBit>& hotPlugs)
    {
        std::optional<NetBit> lock;
        for (auto at = cores_.feederOf(bridge); at && !lock; at = cores_.feederOf(*at))
            lock = lockOf(at->module());
        set(bridge.table(), "lock-gpio", lock);
        auto own = std::ranges::find(hotPlugs, lock ? lock->module : nullptr, &NetBit::module);
        if (own == hotPlugs.end() && cores_.feederOf(bridge))
            own = hotPlugs.begin();
        if (own == hotPlugs.end())
            return;
        set(bridge.table(), "hot-plug-gpio", *own);
        hotPlugs.erase(own);
    }

    TranslatedCores& cores_;
    const Netlist& netlist_;
};

} // namespace

void translateControlLines(TranslatedCores& cores)
{
    LineTranslator(cores).translate();
}

} // namespace axv
