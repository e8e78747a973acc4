#include "fpga/check/report_charts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <utility>

#include <fmt/core.h>

#include "fpga/check/markup.h"

namespace axv {

namespace {

// Lanes are drawn in these units, and stretched to the page.
constexpr double kLaneWidth = 1000;
constexpr double kLaneHeight = 100;
constexpr double kThinnestBar = 3;

class FrameAxis {
public:
    explicit FrameAxis(const Report& report) : frames_(std::max<uint64_t>(report.frames, 1))
    {
        for (const Fault& fault : report.faults())
            frames_ = std::max(frames_, fault.frame.value_or(0) + 1);
        if (report.quality) {
            for (const QualitySpan& span : report.quality->timeline)
                frames_ = std::max(frames_, span.lastFrame + 1);
        }
    }

    /// A bar over those frames, from `top` down.
    std::string bar(uint64_t first, uint64_t last, double top, const std::string& label) const
    {
        const double scale = kLaneWidth / static_cast<double>(frames_);
        const double width = std::max(
            (static_cast<double>(std::max(first, last) - first) + 1) * scale, kThinnestBar);
        return fmt::format(
            R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}: {}</title></rect>)",
            std::min(static_cast<double>(first) * scale, kLaneWidth - width), top, width,
            kLaneHeight - top,
            first >= last ? fmt::format("Frame {}", first)
                          : fmt::format("Frames {} to {}", first, last),
            label);
    }

    uint64_t last() const { return frames_ - 1; }

private:
    uint64_t frames_;
};

std::string laneOf(std::string_view style, std::string_view name, const std::string& shapes,
                   const std::string& scale = "")
{
    return fmt::format(
        R"(<div class="lane {0}"><b>{1}</b><span class="scale">{3}</span><svg role="img" )"
        R"(aria-label="{1}" viewBox="0 0 {4} {5}" preserveAspectRatio="none">{2}</svg></div>)"
        "\n",
        style, name, shapes, scale, kLaneWidth, kLaneHeight);
}

std::string faultLanes(const Report& report, const FrameAxis& axis)
{
    std::string lanes;
    for (const auto& kind : kFaultKindNames) {
        std::string bars;
        for (const Fault& fault : report.faults()) {
            if (fault.kind != kind.value || !fault.frame)
                continue;
            const uint64_t frames = fault.kind == FaultKind::FrameDropped ? fault.count() : 1;
            bars += axis.bar(*fault.frame, std::min(*fault.frame + frames - 1, axis.last()), 0,
                             std::string(kind.name));
        }
        if (!bars.empty())
            lanes += laneOf("faults", kind.name, bars);
    }
    return lanes;
}

/// The value of a setting that is a threshold; 0 if it is off.
double thresholdOf(const Report& report, std::string_view name)
{
    const auto setting = std::ranges::find(report.settings, name, &Setting::name);
    const double* value = setting != report.settings.end() && setting->value
                              ? std::get_if<double>(&*setting->value)
                              : nullptr;
    return value != nullptr ? *value : 0;
}

struct Measure {
    std::string_view name;
    std::string_view setting;
    double step; // The scale ends at multiples of it.
    double most;
    std::optional<double> (*of)(const QualitySpan& span);
    std::string (*text)(double value);
};

std::string qualityLane(const Report& report, const FrameAxis& axis, const Measure& measure)
{
    const double threshold = thresholdOf(report, measure.setting);
    std::vector<double> levels;
    for (const QualitySpan& span : report.quality->timeline) {
        if (const auto value = measure.of(span); value && std::isfinite(*value))
            levels.push_back(*value);
    }
    if (levels.empty())
        return "";
    if (threshold > 0)
        levels.push_back(threshold);
    const auto [least, greatest] = std::ranges::minmax(levels);
    const double low = (std::ceil(least / measure.step - 0.5) - 1) * measure.step;
    const double high =
        std::min((std::floor(greatest / measure.step) + 1) * measure.step, measure.most);
    const auto topOf = [&](double value) {
        return kLaneHeight * (high - std::min(value, high)) / (high - low);
    };

    std::array<std::string, 2> bars;
    for (const QualitySpan& span : report.quality->timeline) {
        if (const auto value = measure.of(span))
            bars[*value < threshold ? 1 : 0] +=
                axis.bar(span.firstFrame, span.lastFrame, topOf(*value), measure.text(*value));
    }
    std::string shapes = fmt::format(R"({}<g class="faults">{}</g>)", bars[0], bars[1]);
    std::string name(measure.name);
    if (threshold > 0) {
        shapes += fmt::format(R"(<path d="M0 {:.1f}H{}"/>)", topOf(threshold), kLaneWidth);
        name += fmt::format(" (min {:g})", threshold);
    }
    return laneOf("quality", name, shapes, fmt::format("<i>{:g}</i><i>{:g}</i>", high, low));
}

std::optional<uint64_t> backPorchOf(const AxisTiming& axis)
{
    if (!axis.active || !axis.front || !axis.sync ||
        axis.total < *axis.active + *axis.front + *axis.sync)
        return std::nullopt;
    return *axis.total - *axis.active - *axis.front - *axis.sync;
}

/// Active video at the top left, and each sync as a stripe through the blanking.
std::string figureOf(const NamedRaster& raster, uint64_t width, uint64_t height)
{
    const uint64_t across = raster.line.total.value_or(0);
    const uint64_t down = raster.frame.total.value_or(height);
    const auto box = [](const char* style, uint64_t x, uint64_t y, uint64_t w, uint64_t h) {
        return fmt::format(R"(<rect class="{}" x="{}" y="{}" width="{}" height="{}"/>)", style, x,
                           y, w, h);
    };
    std::string shapes = box("blanking", 0, 0, across, down);
    if (raster.line.active)
        shapes += box("active", 0, 0, *raster.line.active, raster.frame.active.value_or(down));
    // Without data enable, nothing tells where the porches end.
    const auto syncStart = [](const AxisTiming& axis, uint64_t total) {
        return axis.active && axis.front ? *axis.active + *axis.front
                                         : total - std::min(*axis.sync, total);
    };
    if (raster.line.sync)
        shapes += box("sync", syncStart(raster.line, across), 0, *raster.line.sync, down);
    if (raster.frame.sync)
        shapes += box("sync", 0, syncStart(raster.frame, down), across, *raster.frame.sync);
    return fmt::format(R"(<figure><figcaption>{0}</figcaption><svg role="img" aria-label="{0}" )"
                       R"(viewBox="0 0 {1} {2}">{3}</svg></figure>)",
                       escaped(raster.name), width, height, shapes);
}

std::string rowsOf(const std::vector<NamedRaster>& rasters, std::string_view name,
                   AxisTiming NamedRaster::*which)
{
    const auto figuresOf = [which](const NamedRaster& raster) {
        const AxisTiming& axis = raster.*which;
        return std::array{axis.active, axis.front, axis.sync, backPorchOf(axis), axis.total};
    };
    if (!(rasters.front().*which).total)
        return "";
    std::string rows;
    for (const NamedRaster& raster : rasters) {
        rows += fmt::format("<tr><th>{}</th><td>{}</td>", &raster == rasters.data() ? name : "",
                            escaped(raster.name));
        const auto figures = figuresOf(raster);
        for (size_t i = 0; i < figures.size(); ++i) {
            const auto seen = figuresOf(rasters.front())[i];
            const auto due = figuresOf(rasters.back())[i];
            const std::string text = figures[i] ? std::to_string(*figures[i]) : "–";
            rows += fmt::format(R"(<td class="number">{}</td>)",
                                seen && due && seen != due ? "<mark>" + text + "</mark>" : text);
        }
        rows += "</tr>\n";
    }
    return rows;
}

} // namespace

std::string psnrText(double psnr)
{
    return std::isfinite(psnr) ? fmt::format("{:.1f} dB", psnr) : "identical";
}

std::string timelineOf(const Report& report)
{
    const FrameAxis axis(report);
    std::string lanes = faultLanes(report, axis);
    if (report.quality) {
        lanes += qualityLane(report, axis,
                             {"PSNR in dB", "min-psnr", 5, HUGE_VAL,
                              [](const QualitySpan& span) { return std::optional(span.psnr); },
                              psnrText});
        lanes += qualityLane(report, axis,
                             {"SSIM", "min-ssim", 0.02, 1,
                              [](const QualitySpan& span) { return span.ssim; },
                              [](double value) { return fmt::format("{:.4f}", value); }});
    }
    if (lanes.empty())
        return "";
    return fmt::format(R"({}<div class="axis"><span>Frame 0</span><span>{}</span></div>)", lanes,
                       axis.last());
}

std::string drawingOf(const std::vector<NamedRaster>& rasters)
{
    uint64_t width = 0;
    uint64_t height = 0;
    for (const NamedRaster& raster : rasters) {
        width = std::max(width, raster.line.total.value_or(0));
        height = std::max(height, raster.frame.total.value_or(0));
    }
    if (width == 0)
        return "";
    // Where only lines were captured, each raster is drawn as a band.
    const bool hasFrames = rasters.front().frame.total.has_value();
    std::string figures;
    for (NamedRaster raster : rasters) {
        if (!hasFrames)
            raster.frame = {};
        figures += figureOf(raster, width, hasFrames ? height : width / 12 + 1);
    }
    return fmt::format(
        R"(<div class="rasters">{}</div>
<p class="key"><i class="active"></i>Active video<i class="blanking"></i>Porches<i class="sync"></i>Sync</p>
<div class="wide"><table><tr><td colspan="2"></td><th class="number">Active</th><th class="number">Front porch</th>
<th class="number">Sync</th><th class="number">Back porch</th><th class="number">Total</th></tr>
{}{}</table></div>
)",
        figures, rowsOf(rasters, "Clocks of a line", &NamedRaster::line),
        rowsOf(rasters, "Lines of a frame or field", &NamedRaster::frame));
}

} // namespace axv
