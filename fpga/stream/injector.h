#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/injection.h"

namespace axv {

/// Damages a stream as `inject` asks. It holds a frame only if it has to change it.
class Injector {
public:
    Injector(std::vector<Injection> injections, Reporter& reporter);

    /// False if the event goes on as it is. Otherwise its outcome is, or will be, in output().
    bool intercept(const StreamEvent& event);
    EventQueue& output() { return output_; }
    bool hasOutput() const { return !output_.empty(); }

private:
    struct Line {
        std::vector<uint8_t> data;
        Run flags;
    };

    void hold(const StreamEvent& event);
    void release(bool interrupted);
    void apply(const Injection& injection, unsigned& copies);
    Line& lineFor(const Injection& injection);
    void flipBit(Line& line) const;
    Nanoseconds frameTime() const;

    std::vector<Injection> injections_;
    size_t nextInjection_ = 0;
    Reporter& reporter_;
    std::shared_ptr<const StreamDescription> description_;
    uint64_t nextFrame_ = 0;
    bool awaitingSof_ = false;

    bool holding_ = false;
    std::optional<FrameStart> start_;
    std::vector<Line> lines_;
    std::optional<FrameEnd> end_;
    EventQueue output_;
};

/// An Injector in front of a sink. A put() that fails loses the rest of the frame.
class InjectingSink : public StreamSink {
public:
    InjectingSink(StreamSink& output, std::vector<Injection> injections, Reporter& reporter)
        : output_(output), injector_(std::move(injections), reporter)
    {
    }

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_.whyBlocked(); }

private:
    StreamSink& output_;
    Injector injector_;
};

/// An Injector behind a source.
class InjectingSource : public StreamSource {
public:
    InjectingSource(StreamSource& input, std::vector<Injection> injections, Reporter& reporter)
        : input_(input), injector_(std::move(injections), reporter)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    StreamSource& input_;
    Injector injector_;
};

} // namespace axv
