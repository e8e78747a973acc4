#pragma once

#include <optional>
#include <vector>

#include "fpga/cores/kit/scheduler.h"
#include "fpga/stream/injector.h"

namespace axv {

/// `inject` between two models. Unlike an InjectingSink it loses nothing to back-pressure.
class InjectingModel : public Model, public StreamSink {
public:
    InjectingModel(Scheduler& scheduler, StreamSink& output, std::vector<Injection> injections,
                   const StreamDescription& description, Reporter& reporter);

    Flow put(const StreamEvent& event) override;
    Nanoseconds nextWork() const override;
    void step() override;
    /// It has ended a wait, before a frame that has no SOF.
    bool missesSof() const { return missesSof_; }

private:
    bool send(const StreamEvent& event);

    Injector injector_;
    StreamOutput output_;
    Reporter& reporter_;
    uint64_t frames_ = 0;
    bool sofIsDue_ = false;
    bool missesSof_ = false;
};

} // namespace axv
