#pragma once

#include <deque>

#include "fpga/inspect/captured_lines.h"
#include "fpga/inspect/feed.h"
#include "fpga/inspect/pre_sof_lines.h"
#include "fpga/stream/intel/field_order.h"
#include "fpga/stream/size_meter.h"

namespace axv::cli {

/// Measures a plain stream and judges its framing as a receiver does, but takes it for windows that
/// may begin and end anywhere. Without a picture to draw it holds no pixels.
class FramingAnalyser : private QuietReporter {
public:
    struct Traits {
        bool isAnalyser = false;
        bool mayBeVideo = true;
        bool showsEol = true; // An analyser may not have a probe on TLAST.
    };

    FramingAnalyser(const Request& request, Traits traits, Findings& findings,
                    FaultHandler onFault);

    void take(const StreamEvent& event, TimeSpan seen);
    std::optional<CapturedLines> takeSheet();

private:
    void fault(const Fault& fault) override;
    void handle(const StreamEvent& event, TimeSpan seen);
    void describe(const StreamDescription& description);
    void handleRun(const Run& run, TimeSpan seen);
    void startFrame();
    void handleFault(Fault fault, Moment at);
    void closeFrame();
    void judgeTurn();
    void endWindow(bool isClosed);
    void endStream(const End& end);
    void countFrame(uint64_t number, bool isDamaged);
    void judgeEndlessLine();
    void conclude();
    void report(Fault fault, Place place);

    const Request& request_;
    Traits traits_;
    Findings& findings_;
    FaultHandler onFault_;

    // On the way into the meter, which holds frames back.
    Feed feed_;
    std::optional<SizeMeter> meter_;
    std::deque<TimeSpan> seen_;
    bool sofInWindow_ = false;
    bool sawFrameEnd_ = false; // So the height that is measured is that of a whole frame.

    FramingChecker checker_{*this};
    PreSofLines loose_;
    SheetKeeper sheets_;
    ProgrammedSize known_; // With 0 for a side that must be measured.
    bool isInterlaced_ = false;
    /// Set if each frame is two fields, so that a stream may not end after this one.
    std::optional<Field> firstOfPair_;
    std::optional<ProgrammedSize> size_;
    bool heightIsOpen_ = false;

    uint64_t beats_ = 0;
    Place runStart_;
    Place runEnd_;
    Place lineStart_;
    std::optional<Place> strayStart_;
    std::optional<Place> endlessLine_; // The first that outran the limit of a line.
    bool inLine_ = false;
    bool isLoose_ = true;
    bool awaitsFirstBeat_ = false;
    bool isDamaged_ = false;
    bool atWindowEnd_ = false;

    std::optional<Field> label_; // Of the field that comes next.
    intel::FieldOrder turns_;
    bool faultedSinceSof_ = false;
    bool lacksFirstField_ = false;
    uint64_t firstOfScan_ = 0;

    uint64_t fields_ = 0;
    uint64_t cutFrames_ = 0;
    uint64_t looseBeats_ = 0;
    /// Frames that end with their window, which alone says that they are whole.
    std::vector<unsigned> likelyHeights_;
};

} // namespace axv::cli
