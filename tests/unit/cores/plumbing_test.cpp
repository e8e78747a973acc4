#include <gmock/gmock.h>

#include "fpga/cores/axis_switch/model.h"
#include "fpga/cores/kit/regroup_model.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using testing::ElementsAre;

TEST(WidthConverter, KeepsTheBytesInOrderAcrossRunsAndFillsTheLastBeat)
{
    RecordedStream output;
    RegroupModel model(4, false);
    model.connect(0, output);
    const std::vector<uint8_t> line{1, 2, 3, 4, 5, 6, 7, 8, 9};
    const axv::Run whole{line, 3, kUserSof, false, true};
    ASSERT_EQ(model.input(0)->put(whole.slice(0, 1)), Flow::Ok);
    output.ready = false;
    ASSERT_EQ(model.input(0)->put(whole.slice(1, 2)), Flow::TimedOut);
    output.ready = true;
    ASSERT_EQ(model.input(0)->put(whole.slice(1, 2)), Flow::Ok);
    EXPECT_THAT(output.beats(),
                ElementsAre(Beat{{1, 2, 3, 4}, kUserSof, false}, Beat{{5, 6, 7, 8}, 0, false},
                            Beat{{9, 0, 0, 0}, 0, true}));
}

TEST(WidthConverter, DropsTheNullBytesAfterPixelsThatRunOn)
{
    RecordedStream output;
    RegroupModel model(3, true);
    model.connect(0, output);
    const std::vector<uint8_t> line{1, 2, 3, 4, 5, 6, 0, 0};
    ASSERT_EQ(model.input(0)->put(axv::Run{line, 2, 0, false, true}), Flow::Ok);
    EXPECT_THAT(output.beats(), ElementsAre(Beat{{1, 2, 3}, 0, false}, Beat{{4, 5, 6}, 0, true}));
}

TEST(Switch, BlocksUntilARouteIsApplied)
{
    using axis_switch::kPorts;
    Scheduler scheduler(nullptr);
    axis_switch::SwitchModel model(scheduler);
    RecordedStream output;
    model.connect(kPorts + 2, output);
    const std::vector<uint8_t> beat{7};
    const auto send = [&](unsigned input) { return model.input(input)->put(axv::Run{beat, 1}); };
    RegisterBus& registers = model.access(kPorts)->registers;

    registers.write(0x48, 5);
    EXPECT_EQ(send(5), Flow::TimedOut);
    registers.write(0x00, 2);
    EXPECT_EQ(send(4), Flow::TimedOut);
    EXPECT_EQ(send(5), Flow::Ok);
    EXPECT_THAT(output.words(), ElementsAre("07"));
}

} // namespace
} // namespace axv::test
