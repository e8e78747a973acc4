#include "fpga/files/axis_encoder.h"

#include <climits>

#include "fpga/files/axis_format.h"

namespace axv {

namespace {

using axis::Kind;

template <typename Value>
std::string_view bytesOf(const Value& value)
{
    return {reinterpret_cast<const char*>(&value), sizeof(value)};
}

std::string_view bytesIn(std::span<const uint8_t> data)
{
    return {reinterpret_cast<const char*>(data.data()), data.size()};
}

/// A visitor that appends each event as records.
struct RecordWriter {
    ByteQueue& out;

    void add(Kind kind, unsigned flags = 0, std::string_view payload = {}) const
    {
        axis::RecordHeader header{.kind = kind,
                                  .flags = static_cast<uint8_t>(flags),
                                  .length = static_cast<uint32_t>(payload.size())};
        header.check = header.expectedCheck();
        out.append(bytesOf(header));
        out.append(payload);
    }

    void operator()(const Run& run) const
    {
        for (size_t done = 0; done < run.beats;) {
            const size_t most = axis::kPayloadBytes / run.beatBytes();
            const Run part = run.slice(done, std::min(run.beats - done, most));
            add(Kind::Beats,
                (part.user & axis::kFirstUser) | (part.laterUser1 ? axis::kLaterUser1 : 0) |
                    (part.last ? axis::kLast : 0),
                bytesIn(part.data));
            done += part.beats;
        }
    }

    void operator()(const ClockedRun& run) const
    {
        for (size_t done = 0; done < run.clocks;) {
            const size_t clockBytes = run.data.size() / run.clocks;
            const size_t most =
                clockBytes == 0 ? axis::kIdleClocks : axis::kPayloadBytes / clockBytes;
            const auto clocks = static_cast<uint32_t>(std::min(run.clocks - done, most));
            if (clockBytes == 0)
                add(Kind::IdleClocks, run.signals, bytesOf(clocks));
            else
                add(Kind::Clocks, run.signals,
                    bytesIn(run.data.subspan(done * clockBytes, clocks * clockBytes)));
            done += clocks;
        }
    }

    void operator()(const Describe& describe) const
    {
        add(Kind::Describe, 0, toString(*describe.description));
    }

    void operator()(const FrameStart& start) const
    {
        const axis::FrameTimes times{start.time.value_or(Nanoseconds{}).count(),
                                     start.duration.value_or(Nanoseconds{}).count()};
        add(Kind::FrameStart,
            (start.time ? axis::kHasTime : 0) | (start.duration ? axis::kHasDuration : 0) |
                (start.field ? axis::kHasField : 0) |
                (start.field == Field::Bottom ? axis::kBottomField : 0),
            bytesOf(times));
    }

    void operator()(const FrameEnd& /*end*/) const { add(Kind::FrameEnd); }

    void operator()(const Silence& silence) const
    {
        add(Kind::Silence, 0, bytesOf(int64_t{silence.duration.count()}));
    }

    void operator()(const Gap& /*gap*/) const { add(Kind::Gap); }

    void operator()(const End& end) const
    {
        add(Kind::End,
            (end.how == End::How::Unmarked || end.how == End::How::Window ? axis::kUnmarked : 0) |
                (end.how == End::How::Cut ? axis::kCut : 0),
            std::string_view(end.loss).substr(0, PIPE_BUF - sizeof(axis::RecordHeader)));
    }

    void operator()(const Fault& /*fault*/) const {}
    void operator()(const BackendNote& /*note*/) const {}
};

} // namespace

void AxisEncoder::begin(ByteQueue& out)
{
    out.append(axis::kMagic);
    out.append(bytesOf(axis::kVersion));
}

void AxisEncoder::encode(const StreamEvent& event, ByteQueue& out)
{
    std::visit(RecordWriter{out}, event);
}

} // namespace axv
