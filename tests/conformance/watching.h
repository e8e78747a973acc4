#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "tests/elements/element_test.h"

// How the tests of back ends watch a pipeline that ends in the fakesink `out`.

namespace axv::test {

/// What an emulated `generator` draws.
std::vector<Bytes> drawn(std::string_view generator, std::string_view caps, size_t frames);
/// Where each of `pictures` first is in `known`, or -1.
std::vector<int> placesIn(const std::vector<Bytes>& known, const std::vector<Bytes>& pictures);

size_t framesIn(const Observed& seen);
/// These two throw at an error.
Observed waitUntilOrError(Pipeline& pipeline,
                          const std::function<bool(const Observed&)>& condition);
Observed waitForMoreFrames(Pipeline& pipeline, size_t count);

/// Counts the buffers that reach the element's sink pad. Each wakes Pipeline::waitUntil().
std::shared_ptr<const std::atomic<size_t>> countArrivals(const Pipeline& pipeline,
                                                         const char* element);

} // namespace axv::test
