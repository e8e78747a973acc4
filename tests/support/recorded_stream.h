#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv::test {

/// One clock cycle's transfer.
struct Beat {
    std::vector<uint8_t> data;
    uint8_t user = 0;
    bool last = false;

    /// TDATA as an engineer reads it: hex, highest digit first.
    std::string hex() const;
    bool operator==(const Beat&) const = default;
};

/// Keeps all that is put into it, and plays it back.
class RecordedStream : public StreamSink, public StreamSource {
public:
    Flow put(const StreamEvent& event) override;
    Flow next(StreamEvent& event, Timeout timeout) override;

    void add(const StreamEvent& event);
    /// A line of `beats` beats, every byte of which is `fill`.
    void addLine(size_t beats, size_t beatBytes, uint8_t fill, bool sof, bool eol = true);

    const std::vector<StreamEvent>& events() const { return events_; }
    /// The stream beat by beat, however it was split into runs.
    std::vector<Beat> beats() const;
    std::vector<std::string> words() const;

    /// Cleared, it holds TREADY low.
    bool ready = true;

private:
    std::vector<StreamEvent> events_;
    std::deque<std::vector<uint8_t>> data_;
    size_t played_ = 0;
};

/// Keeps all that the core reports.
struct RecordedReports : Reporter {
    void fault(const Fault& fault) override { faults.push_back(fault); }
    void passOn(const BackendNote& note) override { notes.push_back(note); }
    void count(Tally tally, uint64_t amount) override { tallies[tally] += amount; }
    void announce(const std::string& text) override { announcements.push_back(text); }
    void warn(const std::string& text) override { warnings.push_back(text); }

    /// Each fault as "kind@frame:line expected/observed", without the parts that it lacks.
    std::vector<std::string> summary() const;

    std::vector<Fault> faults;
    std::vector<BackendNote> notes;
    std::map<Tally, uint64_t> tallies;
    std::vector<std::string> announcements;
    std::vector<std::string> warnings;
};

} // namespace axv::test
