#include <array>

#include "fpga/cores/vdma/rate_converter.h"
#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr unsigned kLines = 96;

/// Frames of one byte a line, which is the frame's number.
struct Conversion {
    Conversion(VdmaRateConverter::Settings settings, Fraction rate, unsigned frames)
    {
        settings.streamWidth = 8;
        settings.lineBytes = 1;
        settings.lines = kLines;
        VdmaRateConverter converter(settings, output,
                                    [this](const Refresh& each) { refreshes.push_back(each); });
        for (unsigned number = 0; number < frames; ++number) {
            const std::vector<uint8_t> frame(kLines, static_cast<uint8_t>(number));
            converter.submit(frame, 1, 7s + timeOfFrame(number, rate), timeOfFrame(1, rate));
            persist([&] { return converter.finish(); });
        }
        persist([&] { return converter.drain(); });

        // What is reported must be what was sent.
        const std::vector<Beat> beats = output.beats();
        EXPECT_EQ(beats.size(), refreshes.size() * kLines);
        for (const Refresh& refresh : refreshes) {
            const auto byteAt = [&](unsigned line) {
                return beats.at(static_cast<size_t>(refresh.index) * kLines + line).data[0];
            };
            for (unsigned line = 0; line < refresh.tearLine.value_or(kLines); ++line)
                EXPECT_EQ(byteAt(line), refresh.frame.value_or(0));
            shown.push_back(byteAt(0));
            if (refresh.tearLine) {
                EXPECT_EQ(byteAt(*refresh.tearLine), refresh.tornWith.value_or(0));
                tears.push_back(*refresh.tearLine);
            }
        }
    }

    template <typename Call>
    static void persist(Call call)
    {
        WaitResult result = call();
        while (result == WaitResult::Interrupted)
            result = call();
        EXPECT_EQ(result, WaitResult::Done);
    }

    /// Refuses every third offer, which must change nothing.
    struct Output : RecordedStream {
        Flow put(const StreamEvent& event) override
        {
            return ++offers % 3 == 0 ? Flow::Interrupted : RecordedStream::put(event);
        }
        unsigned offers = 0;
    } output;
    std::vector<Refresh> refreshes;
    std::vector<int> shown;
    std::vector<unsigned> tears;
};

TEST(VdmaRateConverter, EqualRatesShowEachFrameOnceAtItsOwnTime)
{
    constexpr Fraction kRate{30000, 1001};
    for (const auto& [genlock, delay] : {std::pair{Genlock::Dynamic, 1U},
                                         {Genlock::None, 1},
                                         {Genlock::Fixed, 0},
                                         {Genlock::Fixed, 1},
                                         {Genlock::Fixed, 2}}) {
        const Conversion conversion({.genlock = genlock, .frameDelay = delay, .refreshRate = kRate},
                                    kRate, 7);
        EXPECT_THAT(conversion.shown, ElementsAre(0, 1, 2, 3, 4, 5, 6));
        EXPECT_THAT(conversion.tears, IsEmpty());
        const auto& second = std::get<FrameStart>(conversion.output.events()[kLines + 2]);
        EXPECT_EQ(second.time, 7s + 33'366'666ns);
        EXPECT_EQ(second.duration, 33'366'667ns);
    }
}

TEST(VdmaRateConverter, FieldCase7OneStoreTearsWhereTheReaderOvertakesTheWriter)
{
    // A line takes the writer 1/3 ms and the reader 1/5 ms. Refresh 2 starts 20/3 ms into frame 2,
    // so the reader draws level after (20/3) / (1/3 - 1/5) = 50 lines, of which the last is a dead
    // heat.
    const Conversion conversion({.stores = 1, .genlock = Genlock::None, .refreshRate = {50, 1}},
                                {30, 1}, 6);
    const Refresh& refresh = conversion.refreshes.at(2);
    EXPECT_EQ(refresh.frame, 2U);
    EXPECT_EQ(refresh.tornWith, 1U);
    EXPECT_THAT(refresh.tearLine, testing::Optional(testing::AnyOf(49U, 50U)));
}

TEST(VdmaRateConverter, FieldCase7ThreeStoresRepeatAndNeverTear)
{
    const Conversion conversion({.refreshRate = {50, 1}}, {30, 1}, 6);
    EXPECT_THAT(conversion.shown, ElementsAre(0, 0, 1, 1, 2, 3, 3, 4, 4, 5));
    EXPECT_THAT(conversion.tears, IsEmpty());
    EXPECT_TRUE(conversion.refreshes[1].repeated);
    EXPECT_FALSE(conversion.refreshes[2].repeated);
}

TEST(VdmaRateConverter, ASlowDisplayDropsAndNeverTears)
{
    const Conversion conversion({.refreshRate = {24, 1}}, {60, 1}, 15);
    EXPECT_THAT(conversion.shown, ElementsAre(0, 2, 5, 7, 10, 12));
    EXPECT_THAT(conversion.tears, IsEmpty());
    EXPECT_EQ(conversion.refreshes[1].dropped, 1U);
    EXPECT_EQ(conversion.refreshes[2].dropped, 2U);
}

TEST(VdmaRateConverter, AFixedDelayTearsWhenTheWriterLapsTheReader)
{
    const Conversion conversion({.genlock = Genlock::Fixed, .refreshRate = {15, 1}}, {60, 1}, 12);
    EXPECT_FALSE(conversion.tears.empty());
}

TEST(VdmaRateConverter, RefusesWhatAVdmaCannotDo)
{
    const auto refusal = [](const VdmaRateConverter::Settings& settings) {
        return errorOf([&] { Conversion(settings, {30, 1}, 0); });
    };
    EXPECT_THAT(refusal({.stores = 0, .refreshRate = {50, 1}}), HasSubstr("1 to 32 frame stores"));
    EXPECT_THAT(refusal({.genlock = Genlock::Fixed, .frameDelay = 4, .refreshRate = {50, 1}}),
                HasSubstr("at most 3, not 4"));
    EXPECT_THAT(refusal({}), HasSubstr("rate of 0/1"));
    EXPECT_THAT(refusal({.refreshRate = {2'000'000'000, 1}}), HasSubstr("cannot refresh"));
}

struct FrameBufferRig : VdmaRig {
    explicit FrameBufferRig(const VdmaFrameBuffer::Settings& settings)
        : VdmaRig([] {
              VdmaConfig onSync = byteWideVdma();
              onSync.read.frameSync = FrameSyncSource::External;
              return onSync;
          }()),
          driver(vdma.access(VdmaDirection::Write), vdma.access(VdmaDirection::Read), config,
                 memory, settings)
    {
        driver.start();
    }

    VdmaFrameBuffer driver;
};

TEST(VdmaFrameBuffer, KeepsBadFramesFromTheReaderAndReportsThem)
{
    FrameBufferRig rig({.geometry = {64, 64, 4}, .repeatOnError = true});
    rig.putFrame(1);
    rig.putFrame(2, 60);
    rig.readFrame();
    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(1, 1, 1, 1));
    rig.reports.faults = rig.driver.takeFaults(1);
    EXPECT_THAT(rig.reports.summary(), ElementsAre("eol-early 64/-"));
    EXPECT_THAT(rig.driver.takeFaults(1), IsEmpty());
}

TEST(VdmaFrameBuffer, StartsAgainAfterABusError)
{
    FrameBufferRig rig({.geometry = {64, 64, 4}});
    rig.memory.plantSlaveError(0, ~uint64_t{0});
    ASSERT_EQ(rig.putLine(64, 1, true), Flow::Ok);
    rig.memory.plantSlaveError(0, 0);
    rig.reports.faults = rig.driver.takeFaults(1);
    EXPECT_THAT(rig.reports.summary(), ElementsAre("dma-error"));
    rig.putFrame(2);
    rig.readFrame();
    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(2, 2, 2, 2));
}

TEST(VdmaFrameBuffer, RefusesAGenlockThatTheCoreWasNotBuiltFor)
{
    EXPECT_THAT(errorOf([] {
                    FrameBufferRig({.geometry = {64, 64, 4}, .genlock = Genlock::Fixed});
                }),
                HasSubstr("built as dynamic-master and dynamic-slave"));
}

} // namespace
} // namespace axv::test
