#include <atomic>
#include <set>

#include <gmock/gmock.h>

#include "fpga/base/error.h"
#include "fpga/base/workers.h"
#include "fpga/pattern/pattern_generator.h"
#include "fpga/video/repacker.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using testing::ElementsAre;
using testing::Pair;

std::vector<uint8_t> bytesOf(const ConstFrameView& view)
{
    std::vector<uint8_t> bytes;
    for (unsigned plane = 0; plane < view.layout->planeCount(); ++plane) {
        for (unsigned y = 0; y < view.layout->rowCount(plane, view.height); ++y)
            bytes.insert(bytes.end(), view.row(plane, y),
                         view.row(plane, y) + view.layout->rowBytes(plane, view.width));
    }
    return bytes;
}

TEST(Workers, ShareLinesInPairsAmongThreadsOfTheirOwn)
{
    Workers workers(3);
    std::array<std::pair<unsigned, unsigned>, 3> shares;
    std::array<std::thread::id, 3> threads;
    const auto note = [&](unsigned worker, unsigned begin, unsigned end) {
        shares.at(worker) = {begin, end};
        threads.at(worker) = std::this_thread::get_id();
    };
    workers.shareLines(9, note);
    EXPECT_THAT(shares, ElementsAre(Pair(0, 4), Pair(4, 8), Pair(8, 9)));
    EXPECT_EQ(std::set(threads.begin(), threads.end()).size(), 3U);
    workers.shareLines(1, note);
    EXPECT_THAT(shares, ElementsAre(Pair(0, 1), Pair(1, 1), Pair(1, 1)));
}

TEST(Workers, PassAnExceptionOnOnceAllHaveFinished)
{
    Workers workers(3);
    std::atomic<unsigned> calls = 0;
    const auto job = [&](unsigned worker, unsigned /*begin*/, unsigned /*end*/) {
        if (++calls <= 3 && worker == 2)
            throw Error(ErrorKind::Data, "Thrown.");
    };
    EXPECT_EQ(test::errorOf([&] { workers.shareLines(8, job); }), "Thrown.");
    EXPECT_EQ(calls, 3U);
    workers.shareLines(8, job);
    EXPECT_EQ(calls, 6U);
}

TEST(Workers, DrawAndRepackWhatOneThreadDoes)
{
    const PatternSettings busy{
        .pattern = Pattern::ZonePlate, .motion = true, .box = true, .noiseGain = 20};
    for (const Scan scan : {Scan::Progressive, Scan::Interleaved}) {
        const VideoFormat video{
            .pixels = findPixelFormat("I420"), .width = 130, .height = 76, .scan = scan};
        const Layout& other = findPixelFormat("NV12")->layout;
        const auto result = [&](unsigned threads) {
            FrameBuffer drawn(video.pixels->layout, video.width, video.height);
            FrameBuffer repacked(other, video.width, video.height);
            PatternGenerator(video, threads).draw(busy, 7, drawn.view());
            Repacker(video.pixels->layout, other, video.width, Stores::Cached, threads)
                .repack(drawn.view(), repacked.view());
            return bytesOf(repacked.view());
        };
        for (const unsigned threads : {0, 2, 5})
            EXPECT_EQ(result(threads), result(1)) << threads << " threads";
    }
}

} // namespace
} // namespace axv
