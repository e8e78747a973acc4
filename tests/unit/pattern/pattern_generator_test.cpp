#include <algorithm>
#include <random>

#include <gmock/gmock.h>
#include <hwy/highway.h>

#include "fpga/base/bits.h"
#include "fpga/pattern/pattern_generator.h"
#include "fpga/stream/bus_format.h"
#include "tests/support/error_of.h"
#include "tests/unit/pattern/pattern_model.h"

namespace axv::test {

namespace {

using testing::HasSubstr;

/// What a generator is set up for.
struct Canvas {
    Layout layout;
    unsigned width;
    unsigned height;
    Colorimetry colorimetry;
    std::string_view mosaic;
};

/// A picture of random bytes at an odd address and stride, whose padding is compared too.
struct Picture {
    Picture(const Layout& layout, unsigned width, unsigned height, std::mt19937& random)
        : shape{&layout, width, height}
    {
        const bool aligned = random() % 2 == 0;
        size_t size = aligned ? 0 : random() % 9;
        for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
            const size_t used = layout.rowBytes(plane, width);
            const size_t stride = aligned ? roundUp(used, kCacheLineBytes) : used + random() % 9;
            shape.strides[plane] = static_cast<ptrdiff_t>(stride);
            starts[plane] = size;
            size += stride * layout.rowCount(plane, roundUp(height, 2 * layout.bandLines()));
        }
        bytes.resize(size);
        std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<uint8_t>(random()); });
    }

    FrameView view()
    {
        FrameView whole = shape;
        for (unsigned plane = 0; plane < shape.layout->planeCount(); ++plane)
            whole.planes[plane] = bytes.data() + starts[plane];
        return whole;
    }

    FrameView shape;
    std::array<size_t, kMaxPlanes> starts{};
    AlignedBytes bytes;
};

void drawSample(const PatternModel& model, const Canvas& canvas, const Sample& sample, unsigned x,
                unsigned y, uint8_t* group)
{
    auto c = static_cast<int>(sample.component);
    if (!canvas.mosaic.empty())
        c = static_cast<int>(std::string_view("rgb").find(canvas.mosaic[y % 2 * 2 + x % 2]));
    const uint32_t input = readBits(group, sample.offset, sample.bits);
    writeBits(group, sample.offset, sample.bits,
              static_cast<uint32_t>(model.sample(x, y, c, sample.bits, input)));
}

/// What the generator should do to `view`, which is the frame or its `field`.
void drawByModel(const Canvas& canvas, const PatternSettings& settings, uint64_t frame,
                 const FrameView& view, std::optional<Field> field)
{
    const PatternModel model(canvas.mosaic.empty() ? canvas.layout.family : ColorFamily::Rgb,
                             canvas.colorimetry, canvas.width, canvas.height, settings, frame);
    const bool passes = settings.pattern == Pattern::Passthrough;
    for (unsigned top = 0; top < view.height; top += canvas.layout.bandLines()) {
        const Band band = view.band(top);
        for (size_t i = 0; i < canvas.layout.rows.size(); ++i) {
            const RowLayout& row = canvas.layout.rows[i];
            if (band[i] && !passes)
                std::fill_n(band[i], row.rowBytes(view.width), 0);
            for (unsigned left = 0; band[i] && left < view.width; left += row.groupPixels) {
                uint8_t* group = band[i] + size_t{left / row.groupPixels} * row.groupBytes;
                for (const Sample& sample : row.samples) {
                    const unsigned line = top + sample.y;
                    const unsigned y = field ? 2 * line + (field == Field::Bottom ? 1 : 0) : line;
                    if (left + sample.x >= view.width)
                        continue;
                    if (sample.component < Component::Alpha)
                        drawSample(model, canvas, sample, left + sample.x, y, group);
                    else if (!passes)
                        writeBits(group, sample.offset, sample.bits, lowBits(sample.bits));
                }
            }
        }
    }
}

std::string describe(const Canvas& canvas, const PatternSettings& settings)
{
    return fmt::format("{} at {}x{}, {}-bit {}", nameIn(kPatternNames, settings.pattern),
                       canvas.width, canvas.height, canvas.layout.depth(),
                       toString(canvas.layout.family));
}

/// Holds the generator to the model, as if the processor's best Highway target were the parameter.
class PatternGeneratorOnTarget : public testing::TestWithParam<int64_t> {
protected:
    void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
    void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

    unsigned upTo(unsigned most) { return static_cast<unsigned>(random_() % (most + 1)); }
    bool oneIn(unsigned count) { return random_() % count == 0; }
    uint64_t anyFrame() { return oneIn(2) ? upTo(99) : uint64_t{random_()} << 32 | random_(); }

    Canvas anyCanvas(const Layout& layout, std::string_view mosaic)
    {
        const bool wide = oneIn(2);
        return {layout,
                1 + upTo(wide ? 300 : 20),
                1 + upTo(wide ? 4 : 40),
                {static_cast<ColorRange>(upTo(2)), static_cast<ColorMatrix>(upTo(6))},
                mosaic};
    }

    PatternSettings anySettings(const Canvas& canvas)
    {
        const unsigned plate = oneIn(2) ? 0xffff : 200;
        return {.pattern = oneIn(5) ? Pattern::Passthrough : kPatternNames[upTo(14)].value,
                .motion = !oneIn(4),
                .motionSpeed = upTo(255),
                .box = oneIn(2),
                .boxSize = upTo(oneIn(2) ? canvas.height + 1 : canvas.width + 1),
                .boxColor = upTo(0xffffff),
                .boxColorIsRegister = oneIn(2),
                .crossHairs = oneIn(3),
                .crossHairsX = upTo(canvas.width + 1),
                .crossHairsY = upTo(canvas.height + 1),
                .mask = oneIn(4) ? upTo(7) : 0,
                .stuckThreshold = oneIn(4) ? upTo(oneIn(2) ? 0xffff : 999) : 0,
                .noiseGain = oneIn(2) ? upTo(255) : 0,
                .zonePlateHStart = upTo(plate),
                .zonePlateHDelta = upTo(plate),
                .zonePlateVStart = upTo(plate),
                .zonePlateVDelta = upTo(plate)};
    }

    /// Draws several pictures with one generator, so that anything stale in it would show. With
    /// two `fields`, they are interleaved.
    template <typename Draw>
    void expectModel(const Canvas& canvas, unsigned height,
                     std::initializer_list<std::optional<Field>> fields, Draw draw)
    {
        PatternSettings settings;
        for (int round = 0; round < 4; ++round) {
            const Pattern last = settings.pattern;
            if (round != 1)
                settings = anySettings(canvas);
            if (round == 2)
                settings.pattern = last;
            const uint64_t frame = anyFrame();
            Picture drawn(canvas.layout, canvas.width, height, random_);
            Picture expected = drawn;
            draw(settings, frame, drawn.view());
            for (const std::optional<Field> field : fields) {
                const FrameView whole = expected.view();
                drawByModel(canvas, settings, frame,
                            fields.size() > 1 ? whole.field(*field) : whole, field);
            }
            ASSERT_TRUE(drawn.bytes == expected.bytes) << describe(canvas, settings);
        }
    }

    static VideoFormat formatOf(const PixelFormat& pixels, const Canvas& canvas, Scan scan)
    {
        return {.pixels = &pixels,
                .width = canvas.width,
                .height = canvas.height,
                .scan = scan,
                .colorimetry = canvas.colorimetry};
    }

    static std::string_view mosaicOf(const PixelFormat& pixels)
    {
        return pixels.bayer ? pixels.name : "";
    }

    std::mt19937 random_{static_cast<uint32_t>(103 + GetParam() % 1021)};
};

TEST_P(PatternGeneratorOnTarget, DrawsFramesInEveryMemoryFormat)
{
    for (const PixelFormat& pixels : pixelFormats()) {
        SCOPED_TRACE(pixels.name);
        for (const Scan scan : {Scan::Progressive, Scan::Progressive, Scan::Interleaved}) {
            const Canvas canvas = anyCanvas(pixels.layout, mosaicOf(pixels));
            PatternGenerator generator(formatOf(pixels, canvas, scan));
            const auto draw = [&](auto&&... arguments) { generator.draw(arguments...); };
            if (scan == Scan::Progressive)
                expectModel(canvas, canvas.height, {std::nullopt}, draw);
            else
                expectModel(canvas, canvas.height, {Field::Top, Field::Bottom}, draw);
        }
    }
}

TEST_P(PatternGeneratorOnTarget, DrawsFields)
{
    for (const PixelFormat& pixels : pixelFormats()) {
        SCOPED_TRACE(pixels.name);
        const Canvas canvas = anyCanvas(pixels.layout, mosaicOf(pixels));
        PatternGenerator generator(formatOf(pixels, canvas, Scan::Alternate));
        const Field field = oneIn(2) ? Field::Top : Field::Bottom;
        expectModel(canvas, (canvas.height + 1) / 2, {field},
                    [&](const PatternSettings& settings, uint64_t frame, const FrameView& view) {
                        generator.drawField(settings, frame, field, view);
                    });
    }
}

TEST_P(PatternGeneratorOnTarget, DrawsLinesOfABusInAnyOrder)
{
    for (const PixelFormat& pixels : pixelFormats()) {
        const BusSettings wanted{.pixelsPerClock = 1 + upTo(oneIn(4) ? 15 : 3),
                                 .componentWidth = oneIn(3) ? 1 + upTo(15) : 8 + 2 * upTo(2)};
        SCOPED_TRACE(fmt::format("{} at {} bits, {} a clock", pixels.name, wanted.componentWidth,
                                 wanted.pixelsPerClock));
        Canvas canvas =
            anyCanvas(BusFormat::resolve(wanted, pixels.layout).layout(), mosaicOf(pixels));
        canvas.width = roundUp(canvas.width, halvesChromaWidth(canvas.layout.family) ? 2 : 1);
        PatternGenerator generator(canvas.layout, canvas.width, canvas.height, canvas.colorimetry,
                                   canvas.mosaic);
        const auto field = oneIn(3) ? std::optional(Field::Bottom) : std::nullopt;
        expectModel(canvas, field ? canvas.height / 2 : canvas.height, {field},
                    [&](const PatternSettings& settings, uint64_t frame, const FrameView& view) {
                        for (unsigned line = view.height; line-- > 0;)
                            generator.drawLine(settings, frame, line, view.band(line), field);
                    });
    }
}

TEST_P(PatternGeneratorOnTarget, DrawsTheWidestLine)
{
    const Canvas canvas{findPixelFormat("GRAY8")->layout, 65536, 1};
    const PatternSettings settings{.pattern = Pattern::ZonePlate,
                                   .box = true,
                                   .boxSize = 8191,
                                   .stuckThreshold = 30000,
                                   .noiseGain = 9};
    Picture drawn(canvas.layout, canvas.width, canvas.height, random_);
    Picture expected = drawn;
    PatternGenerator(canvas.layout, canvas.width, canvas.height, {})
        .draw(settings, 0, drawn.view());
    drawByModel(canvas, settings, 0, expected.view(), std::nullopt);
    EXPECT_TRUE(drawn.bytes == expected.bytes);
}

/// Large frames are written past the cache, and single lines never are.
TEST_P(PatternGeneratorOnTarget, DrawsRampsThatRepeatAlongTheLine)
{
    for (const char* name : {"RGB", "RGB16", "NV12", "v210", "GRAY10_LE32", "rggb"}) {
        const PixelFormat& pixels = *findPixelFormat(name);
        const Canvas canvas{pixels.layout, 6500 + upTo(11), 3, {}, pixels.bayer ? name : ""};
        PatternGenerator generator(canvas.layout, canvas.width, canvas.height, {}, canvas.mosaic);
        for (const Pattern pattern : {Pattern::VerticalRamp, Pattern::CombinedRamp}) {
            const PatternSettings settings{.pattern = pattern, .motion = true};
            Picture drawn(canvas.layout, canvas.width, canvas.height, random_);
            Picture expected = drawn;
            generator.draw(settings, 7, drawn.view());
            drawByModel(canvas, settings, 7, expected.view(), std::nullopt);
            EXPECT_TRUE(drawn.bytes == expected.bytes) << describe(canvas, settings);
        }
    }
}

TEST_P(PatternGeneratorOnTarget, ALargeFrameEqualsItsLines)
{
    for (const char* name : {"RGB", "v210", "RGB16"}) {
        const PixelFormat* pixels = findPixelFormat(name);
        constexpr unsigned kWidth = 2101;
        constexpr unsigned kHeight = 2000;
        PatternGenerator generator({pixels, kWidth, kHeight});
        FrameBuffer buffer(pixels->layout, kWidth + 64, kHeight);
        std::vector<uint8_t> line(pixels->layout.rowBytes(0, kWidth));
        FrameView view = buffer.view();
        view.width = kWidth;
        view.strides[0] -= 1; // Gives the rows every alignment.
        for (const unsigned gain : {0, 30}) {
            const PatternSettings settings{
                .pattern = Pattern::Tartan, .box = true, .noiseGain = gain};
            generator.draw(settings, 7, view);
            for (unsigned y = 0; y < 130; ++y) {
                generator.drawLine(settings, 7, y, {line.data()});
                ASSERT_TRUE(std::equal(line.begin(), line.end(), view.row(0, y)))
                    << name << " line " << y;
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(, PatternGeneratorOnTarget,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST(PatternGenerator, DrawsTheSameBoxFromItsRegister)
{
    std::mt19937 random(118);
    for (const PixelFormat& pixels : pixelFormats()) {
        const VideoFormat format{&pixels, 6, 2};
        PatternGenerator generator(format);
        PatternSettings settings{.box = true,
                                 .boxColor = static_cast<unsigned>(random() & 0xffffff)};
        Picture plain(pixels.layout, format.width, format.height, random);
        Picture driven = plain;
        generator.draw(settings, 0, plain.view());
        settings.boxColor = boxColorRegister(settings.boxColor, format);
        settings.boxColorIsRegister = true;
        generator.draw(settings, 0, driven.view());
        EXPECT_EQ(plain.bytes, driven.bytes) << pixels.name;
    }
}

TEST(PatternGenerator, RefusesWhatItCannotDraw)
{
    const PixelFormat* rgb = findPixelFormat("RGB");
    PatternGenerator generator({rgb, 4, 4});
    FrameBuffer right(rgb->layout, 4, 4);
    FrameBuffer narrow(rgb->layout, 3, 4);
    FrameBuffer grey(findPixelFormat("GRAY8")->layout, 4, 4);
    const auto errorDrawing = [&](const PatternSettings& settings, FrameBuffer& target) {
        return errorOf([&] { generator.draw(settings, 0, target.view()); });
    };
    EXPECT_THAT(errorDrawing({static_cast<Pattern>(13)}, right), HasSubstr("no pattern 13"));
    EXPECT_THAT(errorDrawing({.noiseGain = 256}, right), HasSubstr("noise-gain=256"));
    EXPECT_THAT(errorDrawing({}, narrow), HasSubstr("into 3x4"));
    EXPECT_THAT(errorDrawing({}, grey), HasSubstr("format"));
    EXPECT_THAT(errorOf([&] { generator.drawField({}, 0, Field::Top, right.view()); }),
                HasSubstr("field of a 4x4"));
    EXPECT_THAT(errorOf([&] { return PatternGenerator({rgb, 0, 4}); }), HasSubstr("no pixels"));
    EXPECT_THAT(errorOf([&] { return PatternGenerator(rgb->layout, 4, 4, {}, "rggb"); }),
                HasSubstr("Bayer"));
}

} // namespace

} // namespace axv::test
