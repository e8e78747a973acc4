#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/base/input_file.h"
#include "fpga/files/bare_words.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Whether so much of `start` is no text that the file can be none.
bool looksBinary(std::string_view start);

/// The width of TDATA at which `file` is a frame buffer of the size in the hints, with no bytes
/// left over. Empty if there is none.
std::optional<unsigned> rawTdataWidth(const InputFile& file, const ReadHints& hints);

/// Reads a frame buffer as a DMA would send it: each beat is the next bytes, lowest first.
class RawReader : public StreamSource {
public:
    /// `notes` must outlive this.
    RawReader(InputFile& file, const ReadHints& hints, unsigned tdataWidth,
              const std::string& fileName, std::vector<std::string>& notes);

    Flow next(StreamEvent& event, Timeout timeout) override;

private:
    InputFile& file_;
    BareFramer framer_;
    size_t beatBytes_;
    std::vector<std::string>& notes_;
    std::shared_ptr<const StreamDescription> description_; // Until it has been given.
    bool ended_ = false;
};

} // namespace axv
