#include <climits>
#include <cstdio>
#include <memory>
#include <random>
#include <string>

#include <fmt/core.h>
#include <gst/base/gstbasesink.h>

#include "fpga/base/error.h"
#include "fpga/check/frame_checker.h"
#include "fpga/video/black.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 3840;
constexpr unsigned kHeight = 2160;
constexpr double kStampTarget = 20; // 5% of a copy.
constexpr double kPixelTarget = 0.7;
constexpr double kWatchTarget = 2;

/// A prerolled checksumsink, whose rendering is called directly so that nothing else is timed.
class ChecksumSink {
public:
    explicit ChecksumSink(std::string_view format)
    {
        gst_init(nullptr, nullptr);
        const std::string description = fmt::format(
            "videotestsrc ! video/x-raw,format={},width={},height={} ! checksumsink name=sink",
            format, kWidth, kHeight);
        pipeline_.reset(gst_parse_launch(description.c_str(), nullptr));
        if (GST_IS_BIN(pipeline_.get()))
            sink_.reset(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "sink"));
        if (!sink_ || !gst_element_set_state(pipeline_.get(), GST_STATE_PAUSED) ||
            gst_element_get_state(pipeline_.get(), nullptr, nullptr, 60 * GST_SECOND) !=
                GST_STATE_CHANGE_SUCCESS)
            throw Error(ErrorKind::NotFound, "The peer did not start: {}", description);
        sample_.reset(gst_base_sink_get_last_sample(GST_BASE_SINK(sink_.get())));
    }
    ~ChecksumSink() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

    void render()
    {
        GstBaseSink* sink = GST_BASE_SINK(sink_.get());
        const GPrintFunc print = g_set_print_handler([](const gchar* /*checksum*/) {});
        GST_BASE_SINK_GET_CLASS(sink)->render(sink, gst_sample_get_buffer(sample_.get()));
        g_set_print_handler(print);
    }

private:
    using Element = std::unique_ptr<GstElement, decltype(&gst_object_unref)>;

    Element pipeline_{nullptr, gst_object_unref};
    Element sink_{nullptr, gst_object_unref};
    std::unique_ptr<GstSample, void (*)(GstSample*)> sample_{nullptr, gst_sample_unref};
};

/// A frame of noise, and all that framecheck does with it.
class Job : Reporter {
public:
    explicit Job(const PixelFormat& pixels)
        : format_{.pixels = &pixels, .width = kWidth, .height = kHeight},
          layout_(RawFrameLayout::tight(format_)), bytes_(layout_.bytes), writer_(format_)
    {
        std::minstd_rand random;
        for (uint8_t& byte : bytes_)
            byte = static_cast<uint8_t>(random());
        view_ = {&pixels.layout, kWidth, kHeight, {}, layout_.strides};
        for (size_t plane = 0; plane < kMaxPlanes; ++plane)
            view_.planes[plane] = bytes_.data() + layout_.offsets[plane];
        stamp();
    }

    void stamp() { writer_.draw(0, view_); }
    void move() { *view_.row(0, kHeight / 2 / 16 * 16) ^= 0x10; }
    void darken() { fillBlack(view_, ColorRange::Unknown); }
    void addNoise()
    {
        const RowLayout& row = format_.pixels->layout.rows[0];
        const auto lowestBit = static_cast<uint8_t>(1 << row.samples[0].offset % 8);
        for (size_t i = 0; i < bytes_.size(); i += size_t{row.wordBytes} * (1 + bytes_[i] % 7))
            bytes_[i] ^= lowestBit;
    }

    /// Returns the path of a file that holds the frame.
    std::string record()
    {
        file_.reset(std::tmpfile());
        if (!file_ || std::fwrite(bytes_.data(), bytes_.size(), 1, file_.get()) != 1 ||
            std::fflush(file_.get()) != 0)
            throw Error(ErrorKind::Write, "Cannot write a reference.");
        return fmt::format("/proc/self/fd/{}", fileno(file_.get()));
    }

    void start(const CheckSettings& settings)
    {
        checker_.emplace(settings, "bench", static_cast<Reporter&>(*this));
        checker_->setFormat(format_, layout_);
    }
    void check()
    {
        checker_->resynchronize(); // Or the frame would be a repeat.
        checker_->check(view_);
    }

    size_t bytes() const { return bytes_.size(); }

private:
    void fault(const Fault& /*fault*/) override {}
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}

    VideoFormat format_;
    RawFrameLayout layout_;
    AlignedBytes bytes_;
    FrameView view_;
    StampWriter writer_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
    std::optional<FrameChecker> checker_;
};

Comparison stamping(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    return {[job] { job->stamp(); }, {memcpyPeer(job->bytes(), kStampTarget)}};
}

Comparison checking(const std::shared_ptr<Job>& job, const CheckSettings& settings, double target)
{
    job->start(settings);
    return {[job] { job->check(); }, {memcpyPeer(job->bytes(), target)}};
}

Comparison readingStamps(const PixelFormat& pixels)
{
    return checking(std::make_shared<Job>(pixels), {}, kStampTarget);
}

Comparison summing(const PixelFormat& pixels)
{
    Comparison comparison =
        checking(std::make_shared<Job>(pixels), {.checksums = "/dev/null"}, kPixelTarget);
    const auto peer = std::make_shared<ChecksumSink>(pixels.name);
    comparison.peers.push_back({"checksumsink", [peer] { peer->render(); }, 1});
    return comparison;
}

Comparison comparing(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    return checking(job, {.reference = job->record()}, kPixelTarget);
}

/// With a tolerance the frame passes. Without, every cause is tried in vain, which takes longest.
template <unsigned Tolerance>
Comparison comparingNoise(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    const std::string reference = job->record();
    job->addNoise();
    return checking(job, {.reference = reference, .tolerance = Tolerance}, 0);
}

/// quality_bench.py measures these against FFmpeg.
template <bool WithSsim>
Comparison measuring(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    const std::string reference = job->record();
    job->addNoise();
    return checking(job, {.reference = reference, .minPsnr = 1, .minSsim = WithSsim ? 0.1 : 0}, 0);
}

/// Only the middle of a picture moves, so half of it is searched.
template <bool Moves>
Comparison watchingForFreeze(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    Comparison comparison =
        checking(job, {.stamps = StampUse::Off, .maxFrozen = UINT_MAX}, kWatchTarget);
    if (Moves)
        comparison.work = [job] {
            job->move();
            job->check();
        };
    return comparison;
}

/// A black frame takes longest.
Comparison watchingForBlack(const PixelFormat& pixels)
{
    const auto job = std::make_shared<Job>(pixels);
    job->darken();
    return checking(job, {.stamps = StampUse::Off, .maxBlack = UINT_MAX}, kWatchTarget);
}

void addRows()
{
    const auto add = [](const char* work, const char* format, auto prepare) {
        addComparison(fmt::format("check/{}/{}", work, format),
                      [=] { return prepare(*findPixelFormat(format)); });
    };
    for (const char* format : {"RGB", "BGRx", "YUY2", "NV12", "I420", "v210", "P010_10LE"}) {
        add("stamp", format, stamping);
        add("read-stamps", format, readingStamps);
        add("checksum", format, summing);
        add("compare", format, comparing);
    }
    for (const char* format : {"RGB", "NV12", "P010_10LE"}) {
        add("tolerance", format, comparingNoise<1>);
        add("diagnose", format, comparingNoise<0>);
        add("psnr", format, measuring<false>);
        add("ssim", format, measuring<true>);
        add("freeze-moving", format, watchingForFreeze<true>);
        add("freeze-still", format, watchingForFreeze<false>);
        add("black", format, watchingForBlack);
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
