#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/files/end_marks.h"
#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/formats.h"
#include "fpga/files/waveform/samplers.h"

namespace axv {

/// The streams of a waveform, which are all read in one pass.
class Capture : private WaveformListener {
public:
    /// `archive` is what the waveform came out of, or null.
    Capture(std::unique_ptr<Waveform> waveform, ReadHints hints, const ZipMember* archive);

    /// Finds the streams, or the one that the hints choose. Call it until it returns Ok, and all
    /// the rest afterwards. Throws, with the file's signals, if there is none.
    Flow open(Timeout timeout);

    const WaveformInfo& info() const { return waveform_->info(); }
    std::string_view format() const;
    const std::vector<WireGroup>& streams() const { return groups_; }

    /// For each stream, in order, before the first advance(). Its Describe comes at once.
    void connect(TimedEventSink& output);
    /// Reads on by a bounded amount. The streams have had their End when it returns Flow::End.
    Flow advance(Timeout timeout);

    const Sampler& sampler(size_t stream) const { return *outlets_[stream].sampler; }
    /// The stretches of samples that have no gap in them.
    uint64_t windows() const { return windows_; }

private:
    struct Outlet {
        TimedEventSink* sink;
        std::unique_ptr<Sampler> sampler;
    };

    void sample(size_t clock, const WireValues& values, Moment at) override;
    void gap() override;
    void obey(const Directive& directive, uint64_t line) override;

    void nameSlots();
    void describe(const Outlet& outlet) const;
    void flush();
    void finish();
    End ending() const;
    [[noreturn]] void refuseAsStreamless() const;

    std::unique_ptr<Waveform> waveform_;
    ReadHints hints_;
    const ZipMember* archive_;
    std::vector<WireGroup> groups_;
    std::vector<Outlet> outlets_;
    std::vector<std::vector<Sampler*>> byClock_;

    StreamDescription described_;
    Moment lastMoment_ = 0;
    uint64_t windows_ = 0;
    bool inWindow_ = false;
    EndMarks marks_;
    bool startsWithOurVersion_ = false;
    bool ended_ = false;
};

} // namespace axv
