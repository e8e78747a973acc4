#pragma once

#include <optional>

#include "fpga/files/directive.h"
#include "fpga/files/encoder.h"

namespace axv {

/// Writes comments, and then a line for each beat or clock.
class TextEncoder : public Encoder {
public:
    enum class Style : uint8_t { Csv, Hex };

    explicit TextEncoder(Style style) : style_(style) {}

    void begin(ByteQueue& out) override;
    void encode(const StreamEvent& event, ByteQueue& out) override;

private:
    void describe(const StreamDescription& description, ByteQueue& out);
    void addBeats(const Run& run, ByteQueue& out);
    void addClocks(const ClockedRun& run, ByteQueue& out);
    /// `flags` are the bits that a hex word has above TDATA.
    void addRows(std::span<const uint8_t> data, size_t count, unsigned flags, ByteQueue& out) const;
    void addComment(const Directive& directive, ByteQueue& out) const;
    void checkProtocol(bool clocked) const;

    bool isClocked() const { return description_->bus.protocol == Protocol::Clocked; }

    Style style_;
    std::optional<StreamDescription> description_;
    uint64_t rows_ = 0;
};

} // namespace axv
