#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "fpga/check/frame_checker.h"
#include "tests/support/recorded_stream.h"
#include "tests/support/scratch_directory.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

constexpr unsigned kWidth = 168;
constexpr unsigned kHeight = 12;
constexpr unsigned kSpacing = 4; // Frames from one fault to the next.
constexpr unsigned kRounds = 5;

/// The kind and frame of a fault, and whatever places or explains it.
std::string digestOf(const Fault& fault)
{
    std::string text = fmt::format("{}@{}", nameIn(kFaultKindNames, fault.kind), *fault.frame);
    const auto add = [&](std::initializer_list<const char*> names) {
        for (const char* name : names) {
            if (const auto* value = fault.detail(name))
                std::visit([&](const auto& it) { text += fmt::format(" {}", it); }, *value);
        }
    };
    if (fault.detail("cause") != nullptr) {
        add({"cause", "order", "flip", "stuck-component", "stuck-bit", "stuck-at", "lanes", "lane",
             "range", "shift-pixels", "shift-lines", "written-bytes", "read-bytes"});
    } else if (fault.line) {
        text += fmt::format(":{}", *fault.line);
        add({"lines", "pixel", "greatest-error"});
    }
    return text;
}

/// Makes a video of noise, damages it, and notes what it did.
class Saboteur {
public:
    Saboteur(std::string_view format, unsigned seed)
        : format_(videoOf(format, kWidth, kHeight)), random_(seed)
    {
        std::vector<void (Saboteur::*)()> plan;
        for (unsigned round = 0; round < kRounds; ++round)
            plan.insert(plan.end(),
                        {&Saboteur::drop, &Saboteur::repeat, &Saboteur::reorder, &Saboteur::tear,
                         &Saboteur::blank, &Saboteur::flipBit, &Saboteur::addNoise, &Saboteur::swap,
                         &Saboteur::flip, &Saboteur::stick, &Saboteur::squeeze, &Saboteur::shift,
                         &Saboteur::padRows, &Saboteur::padPixels, &Saboteur::garbleLowBits});
        std::shuffle(plan.begin(), plan.end(), random_);

        StampWriter writer(format_);
        for (size_t frame = 0; frame < plan.size() * kSpacing; ++frame)
            writer.draw(frame, sent.emplace_back(format_).scramble(random_).view());
        for (const auto damage : plan) {
            received.push_back(sent[frame_++]);
            received.push_back(sent[frame_]);
            received.push_back(sent[frame_ + 1]);
            received.push_back(sent[frame_ + 2]);
            (this->*damage)();
            frame_ += kSpacing - 1;
        }
    }

    std::vector<RawPicture> sent;
    std::vector<RawPicture> received;
    std::vector<std::string> planted;

private:
    using Planes = SamplePlanes;

    unsigned below(size_t limit) { return static_cast<unsigned>(random_() % limit); }
    auto place() { return received.end() - (kSpacing - 1); }
    RawPicture& victim() { return *place(); }
    const Layout& layout() const { return format_.pixels->layout; }

    void note(std::string_view kind, const std::string& rest = "")
    {
        planted.push_back(fmt::format("{}@{}{}", kind, frame_, rest));
    }
    template <typename... Args>
    void noteCause(fmt::format_string<Args...> text, Args&&... args)
    {
        note("pixels-differ", " " + fmt::format(text, std::forward<Args>(args)...));
    }

    void drop()
    {
        received.erase(place());
        note("frame-dropped");
    }

    void repeat()
    {
        received.insert(place() + 1 + below(2), sent[frame_]);
        note("frame-repeated");
    }

    void reorder()
    {
        std::rotate(place(), place() + 1, place() + 2 + below(2));
        note("frame-reordered");
    }

    void tear()
    {
        const unsigned line = 1 + below(kHeight - 1);
        const Planes other(sent[below(2) == 0 ? frame_ - 1 : frame_ + 1].view());
        const bool above = below(2) == 0;
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            return (((y << own[plane].yShift) < line) == above ? other : own)[plane].row(y)[x];
        });
        note("frame-torn", fmt::format(":{}", line));
    }

    void blank()
    {
        victim() = RawPicture(format_);
        note("stamp-unreadable");
    }

    void flipBit()
    {
        const unsigned pixel = below(kWidth);
        const unsigned line = below(kHeight);
        const unsigned error = 1U << below(layout().bits(Component::Y));
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            return own[plane].row(y)[x] ^ (plane == 0 && x == pixel && y == line ? error : 0);
        });
        note("pixels-differ", fmt::format(":{} {} {}", line, pixel, error));
    }

    void addNoise()
    {
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            const unsigned value = own[plane].row(y)[x];
            const unsigned error = plane + x + y == 0 ? 3 : below(3);
            const bool falls =
                value + error > own[plane].most() || (value >= error && below(2) == 0);
            return plane >= own.colours() ? value : falls ? value - error : value + error;
        });
        note("pixels-differ", ":0 0 3");
    }

    void garbleLowBits()
    {
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            return own[plane].row(y)[x] ^ below(4);
        });
        noteCause("low-bits");
    }

    void swap()
    {
        if (layout().family == ColorFamily::Mono)
            return;
        std::array<unsigned, 4> order{0, 1, 2, 3};
        for (unsigned steps = layout().family == ColorFamily::Rgb ? below(5) + 1 : 1; steps-- > 0;)
            std::next_permutation(order.begin(), order.begin() + 3);
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            return own[order[plane]].row(y)[x];
        });
        const Planes planes(victim().view());
        std::string names;
        for (unsigned plane = 0; plane < planes.size(); ++plane)
            names += planes[order[plane]].name;
        noteCause("components-swapped {}", names);
    }

    void flip()
    {
        const unsigned axes = below(3) + 1;
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            return own[plane].row((axes & 1) != 0
                                      ? own[plane].height - 1 - y
                                      : y)[(axes & 2) != 0 ? own[plane].width - 1 - x : x];
        });
        noteCause("flipped {}", std::array{"vertical", "horizontal", "both"}[axes - 1]);
    }

    void stick()
    {
        const Planes planes(victim().view());
        const unsigned target = below(planes.colours());
        const unsigned bit = below(planes[target].bits);
        const unsigned level = below(2);
        const unsigned lanes = planes[target].xShift == 0 ? 1U << below(3) : 1;
        const unsigned lane = below(lanes);
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            const unsigned value = own[plane].row(y)[x];
            return plane == target && x % lanes == lane ? (value & ~(1U << bit)) | level << bit
                                                        : value;
        });
        noteCause("stuck-bit {} {} {} {} {}", planes[target].name, bit, level, lanes, lane);
    }

    /// BT.601's equations.
    void squeeze()
    {
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            const double value = own[plane].row(y)[x];
            if (plane >= own.colours())
                return value;
            const double step = std::ldexp(1, static_cast<int>(own[plane].bits) - 8);
            if (isYuv(own.family()) && plane > 0)
                return std::round((224 * (value - 128 * step) / own[plane].most() + 128) * step);
            return std::round((219 * value / own[plane].most() + 16) * step);
        });
        noteCause("range limited");
    }

    void shift()
    {
        const int right = static_cast<int>(below(41)) - 20;
        const int down = right == 0 ? 2 : static_cast<int>(below(7)) - 3;
        const bool wraps = below(2) == 0;
        victim().change([&](const Planes& own, unsigned plane, unsigned x, unsigned y) {
            const unsigned fromX = (x << own[plane].xShift) - right;
            const unsigned fromY = (y << own[plane].yShift) - down;
            return !wraps && (fromX >= kWidth || fromY >= kHeight)
                       ? 0
                       : own[plane].at((fromX + kWidth) % kWidth, (fromY + kHeight) % kHeight);
        });
        noteCause("shifted {} {}", right, down);
    }

    /// Puts `padding` bytes after every `step` bytes, and cuts off what no longer fits.
    void pad(size_t step, size_t padding)
    {
        std::string& bytes = victim().bytes;
        std::string padded;
        for (size_t start = 0; padded.size() < bytes.size(); start += step)
            padded += bytes.substr(start, step) + std::string(padding, '\0');
        bytes = padded.substr(0, bytes.size());
    }

    void padRows()
    {
        const size_t row = layout().rowBytes(0, kWidth);
        const size_t padding = 4 + 4 * below(16);
        pad(row, padding);
        noteCause("stride {} {}", row + padding, row);
    }

    void padPixels()
    {
        const RowLayout& row = layout().rows[0];
        if (row.groupPixels != 1)
            return;
        const unsigned size = row.groupBytes == 3 ? 4 : 2 * row.groupBytes;
        pad(row.groupBytes, size - row.groupBytes);
        noteCause("pixel-size {} {}", size, row.groupBytes);
    }

    VideoFormat format_;
    std::mt19937 random_;
    size_t frame_ = 0;
};

std::vector<std::string> faultsFound(std::vector<RawPicture>& frames, const CheckSettings& settings)
{
    RecordedReports reports;
    FrameChecker checker(settings, "check", reports);
    checker.setFormat(frames[0].format, frames[0].layout);
    for (RawPicture& frame : frames)
        checker.check(frame.view());
    checker.finish(Ending::Whole);
    EXPECT_EQ(checker.report().error, "");
    std::vector<std::string> digests;
    for (const Fault& fault : checker.report().faults())
        digests.push_back(digestOf(fault));
    return digests;
}

class PlantedFaults : public testing::TestWithParam<const char*> {};

TEST_P(PlantedFaults, AreFoundExactly)
{
    // --gtest_shuffle gives other seeds.
    Saboteur saboteur(GetParam(), GTEST_FLAG_GET(shuffle)
                                      ? testing::UnitTest::GetInstance()->random_seed()
                                      : 934);
    const ScratchDirectory scratch;
    std::string reference;
    for (const RawPicture& frame : saboteur.sent)
        reference += frame.bytes;
    const CheckSettings settings{.reference = scratch.write("reference", reference),
                                 .expectedFrames = static_cast<unsigned>(saboteur.sent.size())};

    EXPECT_GE(saboteur.planted.size(), 60U);
    EXPECT_THAT(faultsFound(saboteur.received, settings), testing::ContainerEq(saboteur.planted));
    EXPECT_THAT(faultsFound(saboteur.sent, settings), testing::IsEmpty());
}

TEST_P(PlantedFaults, AreFoundJustPastTheTolerance)
{
    std::mt19937 random(2);
    RawPicture good(videoOf(GetParam(), kWidth + 2, 2));
    good.scramble(random);
    const ScratchDirectory scratch;
    const CheckSettings settings{.reference = scratch.write("reference", good.bytes),
                                 .tolerance = 5,
                                 .stamps = StampUse::Off};
    // In the first vector of a row, and among the pixels that no whole vector holds.
    for (const unsigned pixel : {0U, kWidth + 1}) {
        for (const unsigned error : {5U, 6U}) {
            std::vector<RawPicture> frames{good};
            frames[0].change([&](const SamplePlanes& own, unsigned plane, unsigned x, unsigned y) {
                const unsigned value = own[plane].row(y)[x];
                const unsigned step = plane == 0 && x == pixel && y == 1 ? error
                                      : own[plane].bits > 2              ? 5
                                                                         : 0;
                return value < step ? value + step : value - step;
            });
            EXPECT_EQ(
                faultsFound(frames, settings),
                std::vector<std::string>(error - 5, fmt::format("pixels-differ@0:1 {} 6", pixel)));
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Formats, PlantedFaults,
                         testing::Values("RGB", "BGRx", "RGB10A2_LE", "GBRA", "YUY2", "v210",
                                         "NV12", "P010_10LE", "GRAY16_LE"),
                         [](const auto& format) { return std::string(format.param); });

} // namespace
} // namespace axv::test
