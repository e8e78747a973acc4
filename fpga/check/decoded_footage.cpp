#include "fpga/check/decoded_footage.h"

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <map>
#include <utility>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/picture_bytes.h"
#include "fpga/check/png.h"

namespace axv {

namespace {

/// Each frame that is looked at must be decoded and kept.
constexpr uint64_t kDecodedReach = 32;

class DecodedFootage : public Footage {
public:
    explicit DecodedFootage(std::unique_ptr<Decoder> decoder) : decoder_(std::move(decoder)) {}

    bool has(uint64_t index) override
    {
        if (!length_ && index >= next_)
            decodeTo(index);
        return index < length_.value_or(next_);
    }

    ConstFrameView frame(uint64_t index) override
    {
        if (index + kept_.size() < next_) {
            decoder_->rewind();
            next_ = 0;
            drop(kept_.size());
        }
        decodeTo(index);
        if (index >= next_)
            throw Error(ErrorKind::Data, "The reference has become shorter during the run.");
        return kept_[static_cast<size_t>(index + kept_.size() - next_)]->view();
    }

    std::optional<uint64_t> length() const override { return length_; }
    uint64_t reach() const override { return kDecodedReach; }
    void forgetBefore(uint64_t index) override { wantedFrom_ = index; }

private:
    void decodeTo(uint64_t index)
    {
        for (; next_ <= index; ++next_) {
            const std::optional<ConstFrameView> picture = decoder_->next();
            if (!picture) {
                length_ = next_;
                return;
            }
            const uint64_t first =
                std::clamp(wantedFrom_, index - std::min(index, 2 * kDecodedReach), index);
            drop(kept_.size() - static_cast<size_t>(std::min<uint64_t>(
                                    kept_.size(), next_ - std::min(next_, first))));
            if (next_ >= first)
                keep(*picture);
        }
    }

    void drop(size_t oldest)
    {
        const auto end = kept_.begin() + static_cast<ptrdiff_t>(oldest);
        std::move(kept_.begin(), end, std::back_inserter(spare_));
        kept_.erase(kept_.begin(), end);
    }

    void keep(const ConstFrameView& picture)
    {
        std::erase_if(spare_, [&picture](const auto& buffer) {
            const ConstFrameView view = buffer->view();
            return view.width != picture.width || view.height != picture.height ||
                   *view.layout != *picture.layout;
        });
        if (spare_.empty())
            spare_.push_back(
                std::make_unique<FrameBuffer>(*picture.layout, picture.width, picture.height));
        kept_.push_back(std::move(spare_.back()));
        spare_.pop_back();
        copyPicture(picture, kept_.back()->view());
    }

    std::unique_ptr<Decoder> decoder_;
    uint64_t next_ = 0;
    uint64_t wantedFrom_ = 0;
    std::optional<uint64_t> length_;
    std::vector<std::unique_ptr<FrameBuffer>> kept_; // The frames just before next_.
    std::vector<std::unique_ptr<FrameBuffer>> spare_;
};

class NumberedPngs : public Footage {
public:
    NumberedPngs(std::string before, size_t digits, std::string after)
        : before_(std::move(before)), digits_(digits), after_(std::move(after))
    {
        first_ = exists(0) ? 0 : 1;
        while (exists(length_))
            ++length_;
    }

    bool has(uint64_t index) override { return index < length_; }
    ConstFrameView frame(uint64_t index) override
    {
        if (!kept_.contains(index)) {
            if (kept_.size() > 2 * kDecodedReach)
                kept_.clear();
            kept_.emplace(index, readPng(pathOf(index)));
        }
        return kept_.at(index).view();
    }
    std::optional<uint64_t> length() const override { return length_; }
    uint64_t reach() const override { return kDecodedReach; }
    void forgetBefore(uint64_t index) override
    {
        kept_.erase(kept_.begin(), kept_.lower_bound(index));
    }

    std::string pathOf(uint64_t index) const
    {
        return fmt::format("{}{:0{}}{}", before_, first_ + index, digits_, after_);
    }
    bool exists(uint64_t index) const
    {
        std::error_code error;
        return std::filesystem::is_regular_file(pathOf(index), error);
    }

private:
    std::string before_;
    size_t digits_;
    std::string after_;
    uint64_t first_ = 0;
    uint64_t length_ = 0;
    std::map<uint64_t, FrameBuffer> kept_;
};

} // namespace

std::unique_ptr<Footage> decodedFootage(std::unique_ptr<Decoder> decoder)
{
    return std::make_unique<DecodedFootage>(std::move(decoder));
}

std::unique_ptr<Footage> openNumberedPngs(const std::string& pattern)
{
    constexpr size_t kMostDigits = 20;
    const size_t sign = pattern.rfind('%');
    const size_t letter = pattern.find_first_not_of("0123456789", sign + 1);
    if (sign == std::string::npos || !lowercase(pattern).ends_with(".png") ||
        pattern[letter] != 'd')
        return nullptr;
    const uint64_t digits = parseUnsigned(pattern.substr(sign + 1, letter - sign - 1)).value_or(1);
    auto pngs = std::make_unique<NumberedPngs>(pattern.substr(0, sign),
                                               std::clamp<uint64_t>(digits, 1, kMostDigits),
                                               pattern.substr(letter + 1));
    if (!pngs->has(0))
        throw Error(ErrorKind::NotFound,
                    "Cannot open the reference {}: there is no such file with the number 0 or 1.",
                    quote(pattern));
    // Otherwise video that is cut short at the same place would pass.
    if (const uint64_t end = *pngs->length(); pngs->exists(end + 1))
        throw Error(ErrorKind::NotFound, "The reference {} lacks {}, though it has the next.",
                    quote(pattern), quote(pngs->pathOf(end)));
    return pngs;
}

} // namespace axv
