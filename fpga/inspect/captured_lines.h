#pragma once

#include <optional>
#include <vector>

#include "fpga/inspect/findings.h"

namespace axv::cli {

/// Lines as they came, to be drawn.
struct CapturedLines {
    struct Row {
        uint64_t firstBeat = 0;
        uint64_t beats = 0;
        std::vector<uint8_t> data;
        bool startsWindow = false;
        bool startsFrame = false;
        bool isEnded = false;
    };
    struct Mark {
        uint64_t beat = 0;
        FaultKind kind = FaultKind::Handshake;
    };

    BusFormat bus;
    Colorimetry colorimetry;
    std::vector<Row> rows;
    std::vector<Mark> marks;
    /// Set if the rows are one whole frame.
    std::optional<uint64_t> frame;
    std::optional<uint64_t> width;
};

/// Keeps what is best to show: the first whole frame with a fault, else the first whole frame, else
/// all the lines that there are.
class SheetKeeper {
public:
    /// Nothing is kept of a stream that cannot be read as video.
    void describe(const std::optional<ReceivePlan>& reception);
    /// A row that has lost its EOLs is kept up to `frameBeats`, or a little if that is 0.
    void add(const Run& run, uint64_t firstBeat, uint64_t frameBeats);
    void mark(CapturedLines::Mark mark);
    void gap() { inWindow_ = false; }
    /// The rows since the last SOF are a whole frame.
    void closeFrame(uint64_t number, unsigned width, bool isDamaged);

    /// Empty if there is nothing to show.
    std::optional<CapturedLines> take();

private:
    std::optional<CapturedLines> open_;
    std::optional<CapturedLines> best_;
    bool bestIsDamaged_ = false;
    size_t bytes_ = 0;
    bool isFull_ = false; // Until the next SOF.
    bool hasSof_ = false;
    bool inWindow_ = false;
};

} // namespace axv::cli
