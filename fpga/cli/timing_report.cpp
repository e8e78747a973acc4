#include "fpga/cli/timing_report.h"

#include <vector>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace axv::cli {

namespace {

const char* nameOf(Polarity polarity)
{
    return polarity == Polarity::High ? "high" : "low";
}

double lineRateOf(const VideoTiming& timing)
{
    return static_cast<double>(timing.pixelClockHz) / timing.htotal();
}

const char* consequenceOf(Buffering buffering)
{
    return kBufferingNames.at(static_cast<size_t>(buffering)).description;
}

void printRaster(const VideoTiming& timing)
{
    std::vector<TableRow> rows{{"", "Active", "Front", "Sync", "Back", "Total", "Sync is"}};
    const auto add = [&](const char* name, unsigned active, const Blanking& blanking,
                         Polarity polarity) {
        rows.push_back({name});
        for (const unsigned count :
             {active, blanking.front, blanking.sync, blanking.back, active + blanking.total()})
            rows.back().push_back(std::to_string(count));
        rows.back().emplace_back(nameOf(polarity));
    };
    add("Pixels", timing.width, timing.horizontal, timing.hsyncPolarity);
    for (unsigned field = 0; field < timing.fields(); ++field) {
        const char* ofField = field == 0 ? "Lines, F0" : "Lines, F1";
        add(timing.interlaced ? ofField : "Lines", timing.fieldHeight(),
            timing.vertical[field].lines, timing.vsyncPolarity);
    }
    printTable("<>>>>><", rows);

    std::string frames = fmt::format("{:.3f} Hz", timing.frameRate());
    if (timing.interlaced)
        frames += fmt::format(" ({:.3f} fields a second)", 2 * timing.frameRate());
    fmt::print("\n");
    printTable("<<", {{"Pixel clock", megahertz(static_cast<double>(timing.pixelClockHz))},
                      {"Lines", fmt::format("{:.3f} kHz", lineRateOf(timing) / 1e3)},
                      {"Frames", frames}});
}

void printRates(const TimingReport& report)
{
    fmt::print("\nData rates ({}, {} bits, {} a clock, TDATA of {} bits)\n",
               nameIn(kStreamFormatNames, report.encoding.format), report.encoding.componentWidth,
               counted(report.pixelsPerClock, "pixel"), report.tdataWidth);
    const auto row = [&](const char* name, double rate, Buffering buffering) {
        return TableRow{name, fmt::format("{:.3f}", rate / 1e6),
                        fmt::format("{:.3f} MHz", rate / report.pixelsPerClock / 1e6),
                        gigabits(rate * report.transfer.bitsPerPixel), consequenceOf(buffering)};
    };
    const PixelRates& rates = report.transfer.rates;
    printTable("<>>><", {{"", "Mpixel/s", "Clock", "Bandwidth", "A core this fast"},
                         row("Active", rates.active, Buffering::None),
                         row("Line", rates.line, Buffering::Line),
                         row("Frame", rates.frame, Buffering::Frame)});
}

void printRegisters(const TimingReport& report)
{
    fmt::print("\nTiming registers ({})\n",
               kVsyncConventionNames.at(static_cast<size_t>(report.convention)).description);
    if (!report.registers)
        return fmt::print("  None. {}\n", report.whyNoRegisters);
    std::vector<TableRow> rows;
    rows.reserve(vtc::kTimingRegisters.size());
    for (const Register& reg : vtc::kTimingRegisters)
        rows.push_back({fmt::format("0x{:02x}", reg.offset), std::string(reg.name),
                        fmt::format("0x{:08x}", (*report.registers)[reg])});
    printTable("<<<", rows);
}

void printStream(const StreamFit& stream)
{
    fmt::print("\nA stream at {} {}.\n", megahertz(stream.aclkHz), consequenceOf(stream.buffering));
    if (!stream.leastFifoDepth)
        return fmt::print("Video In overflows at any FIFO depth.\n");
    fmt::print("Video In's least FIFO depth is {}: {}.\n", *stream.leastFifoDepth,
               stream.fifoSetting ? fmt::format("choose {}", *stream.fifoSetting)
                                  : "more than the core can have");
}

} // namespace

Json toJson(const Mode& mode)
{
    const VideoTiming& timing = mode.timing;
    Json fields = Json::array();
    for (unsigned field = 0; field < timing.fields(); ++field) {
        const Blanking& lines = timing.vertical[field].lines;
        fields.push_back({{"height", timing.fieldHeight()},
                          {"vfront", lines.front},
                          {"vsync", lines.sync},
                          {"vback", lines.back},
                          {"vtotal", timing.fieldLines(field)}});
    }
    return {{"mode", mode.name},
            {"vic", mode.vic != 0 ? Json(mode.vic) : Json()},
            {"width", timing.width},
            {"height", timing.height},
            {"interlaced", timing.interlaced},
            {"htotal", timing.htotal()},
            {"hfront", timing.horizontal.front},
            {"hsync", timing.horizontal.sync},
            {"hback", timing.horizontal.back},
            {"hsync_polarity", nameOf(timing.hsyncPolarity)},
            {"vtotal", timing.vtotal()},
            {"vfront", timing.vertical[0].lines.front},
            {"vsync", timing.vertical[0].lines.sync},
            {"vback", timing.vertical[0].lines.back},
            {"vsync_polarity", nameOf(timing.vsyncPolarity)},
            {"fields", fields},
            {"pixel_clock_hz", timing.pixelClockHz},
            {"line_rate_hz", lineRateOf(timing)},
            {"frame_rate_hz", timing.frameRate()}};
}

Json toJson(const TimingReport& report)
{
    Json json{{"version", 1}};
    json.update(toJson(report.mode));
    json["stream_format"] = nameIn(kStreamFormatNames, report.encoding.format);
    json["component_width"] = report.encoding.componentWidth;
    json["pixels_per_clock"] = report.pixelsPerClock;
    json["tdata_width"] = report.tdataWidth;
    const PixelRates& rates = report.transfer.rates;
    json["pixels_per_second"] = {{"active", whole(rates.active)},
                                 {"line", whole(rates.line)},
                                 {"frame", whole(rates.frame)}};
    json["peak_bits_per_second"] = whole(report.transfer.bandwidth());
    json["average_bits_per_second"] = whole(report.transfer.averageBandwidth());

    json["vsync_convention"] = nameIn(kVsyncConventionNames, report.convention);
    json["registers"] = nullptr;
    if (report.registers) {
        for (const Register& reg : vtc::kTimingRegisters)
            json["registers"][std::string(reg.name)] = (*report.registers)[reg];
    }
    json["why_no_registers"] = report.registers ? Json() : Json(report.whyNoRegisters);

    json["stream"] = nullptr;
    if (const auto& stream = report.stream)
        json["stream"] = {{"aclk_hz", whole(stream->aclkHz)},
                          {"buffering", nameIn(kBufferingNames, stream->buffering)},
                          {"least_fifo_depth", orNull(stream->leastFifoDepth)},
                          {"fifo_setting", orNull(stream->fifoSetting)}};
    json["vdma"] = report.vdma ? report.vdma->toJson() : Json();
    return json;
}

void print(const TimingReport& report)
{
    const Mode& mode = report.mode;
    fmt::print("{}{}: {}\n\n", mode.name, mode.vic != 0 ? fmt::format(" (VIC {})", mode.vic) : "",
               toString(mode.timing));
    printRaster(mode.timing);
    printRates(report);
    printRegisters(report);
    if (report.stream)
        printStream(*report.stream);
    if (report.vdma)
        fmt::print("\nA {} {}.\n", report.vdma->title(), report.vdma->verdict());
}

} // namespace axv::cli
