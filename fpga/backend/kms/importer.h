#pragma once

#include <functional>
#include <list>

#include "fpga/backend/kms/framebuffer.h"

namespace axv::kms {

/// Makes framebuffers of DMA-BUFs. It remembers the latest, since pools send the same ones round
/// and each import has to pin and map its memory.
class Importer {
public:
    /// A framebuffer, or else why there is none.
    struct Result {
        std::shared_ptr<const Framebuffer> framebuffer;
        const char* refusal = nullptr;
    };
    using Check = std::function<bool(const Framebuffer&)>;

    explicit Importer(std::shared_ptr<const DrmDevice> device);

    /// `shows` has the last word on a new framebuffer. Call forget() before `shape` changes.
    Result import(const DmaBufPlanes& dmaBufs, const PictureShape& shape,
                  std::optional<Field> field, const Check& shows);
    void forget();

private:
    struct Entry {
        GemPlanes planes;
        std::optional<Field> field;
        std::shared_ptr<const Framebuffer> framebuffer;
    };

    std::shared_ptr<const GemHandle> handleOf(int fd, const GemPlanes& siblings) const;
    bool suitsDma(const GemPlanes& planes, unsigned count) const;

    std::shared_ptr<const DrmDevice> device_;
    uint32_t alignment_;
    /// The latest first.
    std::list<Entry> entries_;
};

} // namespace axv::kms
