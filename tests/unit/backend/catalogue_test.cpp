#include <algorithm>

#include <gmock/gmock.h>

#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/design/board_file.h"
#include "fpga/design/gpio_lines.h"
#include "tests/support/core_examples.h"
#include "tests/support/recorded_stream.h"

// What must hold of every kind of core, on the example in its folder.

namespace axv::test {
namespace {

using testing::IsEmpty;

/// An example's models, as at power-on.
struct PoweredExample {
    explicit PoweredExample(std::string_view folder)
        : type(std::ranges::find(catalogue(), folder, &CatalogueRow::folder)->type),
          design(readDesign(exampleOf(folder)))
    {
        fabric.build(design, design.endpoints(), reports);
        for (const Endpoint at : design.endpoints()) {
            if (design.instanceAt(at).type->kind == type.kind)
                channels.push_back(at);
        }
        for (const std::string& line : resetsOf(design, channels))
            fabric.line(line, LineDirection::Output).holdInReset(false);
    }

    std::vector<Endpoint> withRegisters() const
    {
        std::vector<Endpoint> some = channels;
        std::erase_if(some, [this](Endpoint at) { return !design.specAt(at).hasRegisters; });
        return some;
    }
    RegisterBus& registersOf(Endpoint at) { return fabric.claim(at).access.registers; }

    const CoreType& type;
    Design design;
    RecordedReports reports;
    EmulatedFabric fabric{32, nullptr};
    std::vector<Endpoint> channels; // Those of that type.
};

/// The registers whose settings do not read as the table says.
std::vector<std::string_view> offReset(RegisterTable table, RegisterBus& registers)
{
    std::vector<std::string_view> names;
    for (const Register& reg : table) {
        if (((registers.read(reg.offset) ^ reg.resetValue()) & reg.mask(Access::ReadWrite)) != 0)
            names.push_back(reg.name);
    }
    return names;
}

/// The top byte at 0x10 is UG934's major version, and zero in a core of high-level synthesis. Two
/// cores that agree there, and have no version register of their own, read alike.
bool readAlike(const CoreType& one, RegisterBus& its, const CoreType& other, RegisterBus& others)
{
    return one.recognises == nullptr && other.recognises == nullptr &&
           its.read(0x10) >> 24 == others.read(0x10) >> 24;
}

class EachCore : public testing::TestWithParam<std::string> {
protected:
    PoweredExample example{GetParam()};
};

TEST_P(EachCore, ItsRowIsWellFormed)
{
    const CoreType& type = example.type;
    EXPECT_EQ(type.kind, canonicalKey(GetParam()));
    EXPECT_THAT(example.channels, testing::Not(IsEmpty()));
    for (const ChannelSpec& spec : type.channels)
        EXPECT_EQ(spec.name.empty(), type.channels.size() == 1);
    for (const Endpoint at : example.channels) {
        const ChannelSpec& spec = example.design.specAt(at);
        CoreModel& model = example.fabric.model(at);
        EXPECT_EQ(model.access(at.channel).has_value(), spec.hasRegisters);
        EXPECT_EQ(model.timing() != nullptr, spec.output == Port::Timing);
        EXPECT_TRUE(model.input(at.channel) != nullptr ||
                    (spec.input != Port::Stream && spec.input != Port::Clocked));
        EXPECT_FALSE(model.interrupting(at.channel));
    }
}

TEST_P(EachCore, ItsResetValuesReadBackAndNothingIsRunning)
{
    EXPECT_EQ(example.withRegisters().empty(), example.type.registerMaps == nullptr);
    for (const Endpoint at : example.withRegisters()) {
        RegisterBus& registers = example.registersOf(at);
        std::vector<std::vector<std::string_view>> misfits;
        for (const RegisterMap& map : example.type.registerMaps()) {
            EXPECT_TRUE(isWellFormed(map.table)) << map.name;
            misfits.push_back(offReset(map.table, registers));
        }
        // A kind of core may have a map for each of its generations.
        EXPECT_THAT(misfits, testing::Contains(IsEmpty()));

        const Core& core = *example.design.instanceAt(at).core;
        // A clock may run from power-on.
        if (example.design.specAt(at).output == Port::Clock) {
            EXPECT_THAT(core.state(registers, at.channel),
                        testing::AnyOf("stopped", "locked at 100.000 MHz"));
        } else if (core.lines() == nullptr) {
            EXPECT_THAT(core.state(registers, at.channel),
                        testing::AnyOf("halted", "stopped", "always running, in mode 0",
                                       "always running, with a matrix of zeros"));
        }
        EXPECT_EQ(core.writeAddress(registers, at.channel), std::nullopt);
        EXPECT_FALSE(core.haltLeftover(example.fabric.claim(at), at.channel));
    }
}

TEST_P(EachCore, ItsProbeTakesItsOwnModelAndNoOther)
{
    for (const Endpoint at : example.withRegisters()) {
        const auto objectionTo = [&](RegisterBus& registers) {
            return probeCore(example.type, *example.design.instanceAt(at).core, registers,
                             at.channel)
                .objection;
        };
        RegisterBus& own = example.registersOf(at);
        EXPECT_EQ(objectionTo(own), "");
        // The user's cores may have anything in their registers.
        if (example.design.instanceAt(at).core->isStandIn())
            continue;
        for (const std::string& folder : coreFolders()) {
            PoweredExample other(folder);
            for (const Endpoint there : other.withRegisters()) {
                RegisterBus& registers = other.registersOf(there);
                if (folder != GetParam() && !readAlike(example.type, own, other.type, registers)) {
                    EXPECT_NE(objectionTo(registers), "") << other.design.channelAt(there).name;
                }
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Catalogue, EachCore, testing::ValuesIn(coreFolders()),
                         [](const auto& row) { return row.param; });

} // namespace
} // namespace axv::test
