#include "fpga/backend/rtl/clock_binder.h"

#include <algorithm>
#include <cmath>

#include "fpga/base/error.h"
#include "fpga/base/frequency.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv {

namespace {

/// A clock's port. Those that `clocks` leaves out are one domain.
struct ClockPort {
    std::string name;
    size_t drive = 0;
    uint32_t domain = 0;
};

struct ClockDomains {
    std::vector<ClockPort> ports;
    std::vector<harness::ClockSpec> rates;

    const ClockPort* named(const std::string& name) const
    {
        const auto found = std::find_if(ports.begin(), ports.end(),
                                        [&](const ClockPort& port) { return port.name == name; });
        return found != ports.end() ? &*found : nullptr;
    }

    std::string names() const
    {
        std::vector<std::string> quoted;
        for (const ClockPort& port : ports)
            quoted.push_back(quote(port.name));
        return quoted.empty() ? "none" : join(quoted, ", ");
    }
};

bool includesWord(const Words& words, const std::string& word)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// A rate makes a clock of any input that is left.
void driveAsClock(PortPool& pool, const std::string& name)
{
    for (size_t index = 0; index < pool.ports().size(); ++index) {
        const Wire& port = pool.ports()[index];
        if (port.path() == name && port.width == 1 && pool.isFreeInput(index)) {
            pool.drive({index, 0, 1}, harness::Drive::As::Clock);
            pool.list("clock", printable(name));
        }
    }
}

ClockDomains findClockDomains(PortPool& pool)
{
    const std::vector<ClockChoice>& choices = pool.request().clocks;
    for (const ClockChoice& choice : choices)
        driveAsClock(pool, choice.hertz != 0 ? choice.name : choice.clock);

    ClockDomains domains;
    std::optional<uint32_t> shared;
    const std::vector<harness::Drive>& drives = pool.binding().drives;
    for (size_t index = 0; index < drives.size(); ++index) {
        if (drives[index].as != harness::Drive::As::Clock)
            continue;
        const std::string name = pool.ports()[drives[index].pin.port].path();
        const auto choice = std::find_if(choices.begin(), choices.end(), [&](const auto& each) {
            return each.name == name && each.hertz != 0;
        });
        const auto fresh = static_cast<uint32_t>(domains.rates.size());
        if (choice != choices.end()) {
            domains.rates.push_back({choice->hertz});
        } else if (!shared) {
            domains.rates.push_back(pool.binding().clocks.front());
            shared = fresh;
        }
        domains.ports.push_back({name, index, choice != choices.end() ? fresh : *shared});
    }
    return domains;
}

bool hasPortBeginning(const PortPool& pool, const BoundAgent& agent, const std::string& prefix)
{
    return std::any_of(agent.ports.begin(), agent.ports.end(),
                       [&](size_t port) { return pool.ports()[port].path().starts_with(prefix); });
}

void checkClockChoices(PortPool& pool, const ClockDomains& domains)
{
    for (const ClockChoice& choice : pool.request().clocks) {
        const std::string& clock = choice.hertz != 0 ? choice.name : choice.clock;
        if (domains.named(clock) == nullptr)
            throw Error(ErrorKind::Settings, "clocks names {}, which is no clock of {}. It has {}.",
                        quote(clock), quote(pool.top()), domains.names());
        const auto begins = [&](const Wire& port) { return port.path().starts_with(choice.name); };
        if (std::none_of(pool.ports().begin(), pool.ports().end(), begins))
            throw Error(ErrorKind::Settings,
                        "clocks puts {} on {}, but no port of {} has a name that begins so.",
                        quote(choice.name), quote(clock), quote(pool.top()));
    }
}

/// What tells a clock from others: s and axis in s_axis_aclk, p in pclk, and nothing in aclk.
Words clockQualifiers(const std::string& name)
{
    Words words = wordsOf(name);
    for (std::string& word : words) {
        if (word.ends_with("clk") || word.ends_with("clock"))
            word.resize(word.rfind("cl"));
    }
    std::erase_if(words, [](const std::string& word) {
        return includesWord({"", "a", "ap", "ce", "i", "io", "sys"}, word);
    });
    return words;
}

/// The words that a clock may have for what the agent does, though its ports lack them.
Words impliedWords(PortPool& pool, uint32_t number)
{
    const Binding& binding = pool.binding();
    const BoundAgent& agent = binding.agents[number];
    Words words;
    if (number == binding.output.agent)
        words = {"out", "o", "m", "rd", "read", "tx"};
    else if ((!binding.input.name.empty() && number == binding.input.agent) ||
             agent.kind == harness::AgentKind::FurtherInput)
        words = {"in", "s", "wr", "write", "rx"};
    if (std::any_of(agent.ports.begin(), agent.ports.end(), [&](size_t port) {
            const auto name = asClockedVideoWire(pool.ports()[port].name);
            return name && name->certain;
        }))
        words.insert(words.end(), {"p", "px", "pix", "pixel", "vid", "video"});
    return words;
}

/// Negative unless the agent has, or implies, every word of the clock's.
int clockFit(const Words& qualifiers, const Words& own, const Words& implied)
{
    int fit = 0;
    for (const std::string& word : qualifiers) {
        if (!includesWord(own, word) && !includesWord(implied, word))
            return -1;
        fit += includesWord(own, word) ? 2 : 1;
    }
    return fit;
}

const ClockPort& clockOfAgent(PortPool& pool, const ClockDomains& domains, uint32_t number)
{
    const BoundAgent& agent = pool.binding().agents[number];
    const ClockChoice* chosen = nullptr;
    for (const ClockChoice& choice : pool.request().clocks) {
        if (choice.hertz == 0 && hasPortBeginning(pool, agent, choice.name) &&
            (chosen == nullptr || choice.name.size() > chosen->name.size()))
            chosen = &choice;
    }
    if (chosen != nullptr)
        return *domains.named(chosen->clock);

    const std::string firstPort = pool.ports()[agent.ports.front()].path();
    const Words own = wordsOf(firstPort);
    const Words implied = impliedWords(pool, number);
    const ClockPort* best = nullptr;
    int bestFit = -1;
    bool isTied = false;
    for (const ClockPort& port : domains.ports) {
        const int fit = clockFit(clockQualifiers(port.name), own, implied);
        if (fit > bestFit) {
            best = &port;
            bestFit = fit;
            isTied = false;
        } else if (fit == bestFit && best != nullptr && port.domain != best->domain) {
            isTied = true;
        }
    }
    if (best == nullptr || isTied)
        throw Error(ErrorKind::Settings,
                    "The names do not tell which clock {} of {} belongs to: {}. Add to clocks one "
                    "of its ports, or how their names begin, as in {}={}.",
                    agent.name, quote(pool.top()), domains.names(), printable(firstPort),
                    printable(domains.ports.front().name));
    return *best;
}

/// An agent without ports of its own takes the clock of the last that has some.
void assignClockDomains(PortPool& pool, const ClockDomains& domains)
{
    uint32_t domain = 0;
    for (uint32_t number = 0; number < pool.binding().agents.size(); ++number) {
        BoundAgent& agent = pool.binding().agents[number];
        if (!agent.ports.empty()) {
            const ClockPort& port = clockOfAgent(pool, domains, number);
            domain = port.domain;
            pool.list(fmt::format("on {} at {:g} MHz", printable(port.name),
                                  static_cast<double>(domains.rates[domain].hertz) / 1e6),
                      agent.name);
        }
        agent.clock = domain;
    }
}

} // namespace

std::vector<ClockChoice> parseClockChoices(std::string_view clocks)
{
    std::vector<ClockChoice> choices;
    for (const auto& [name, value] : parseAssignments("clocks", clocks, "aclk=100MHz")) {
        if (std::any_of(choices.begin(), choices.end(),
                        [&wanted = name](const auto& each) { return each.name == wanted; }))
            throw Error(ErrorKind::Settings, "clocks has {} twice.", quote(name));
        if (isIdentifier(value.substr(0, value.find('.'))))
            choices.push_back({.name = name, .clock = value});
        else
            choices.push_back(
                {name, static_cast<uint64_t>(std::llround(parseFrequency("clocks", value)))});
    }
    return choices;
}

void bindClocks(PortPool& pool)
{
    if (pool.request().clocks.empty())
        return;
    const ClockDomains domains = findClockDomains(pool);
    checkClockChoices(pool, domains);
    if (domains.rates.size() > 1)
        assignClockDomains(pool, domains);

    // The harness counts cycles in clock 0, which is to be the output's.
    Binding& binding = pool.binding();
    const uint32_t counting = binding.agents[binding.output.agent].clock;
    const auto renumbered = [counting](uint32_t domain) {
        return domain == counting ? 0 : domain == 0 ? counting : domain;
    };
    binding.clocks = domains.rates;
    std::swap(binding.clocks.front(), binding.clocks[counting]);
    for (BoundAgent& agent : binding.agents)
        agent.clock = renumbered(agent.clock);
    for (const ClockPort& port : domains.ports)
        binding.drives[port.drive].value = renumbered(port.domain);
}

} // namespace axv
