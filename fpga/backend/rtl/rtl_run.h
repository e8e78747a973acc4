#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/rtl/agent_commands.h"
#include "fpga/backend/rtl/fault_tracer.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/backend/rtl/simulator.h"
#include "fpga/files/output_file.h"
#include "fpga/frames/element_services.h"
#include "fpga/stream/framer.h"

namespace axv {

/// One run of the user's RTL: built, bound and simulated. The ends of a filter share it.
class RtlRun {
public:
    explicit RtlRun(RtlRequest request);
    RtlRun(const RtlRun&) = delete;
    RtlRun& operator=(const RtlRun&) = delete;

    /// Builds the design, says how it is bound, and launches the simulator.
    Flow prepare(Waiter& waiter, Reporter& reporter);
    /// Resets the design. Old waves give way to new ones only if it `hasFrames`.
    Flow start(const RunFacts& facts, bool hasFrames, Waiter& waiter);
    /// Ends a simulation that writes waves. Throws if they could not be written.
    void closeWaves();
    /// Why the waves could not be written. It is given only once.
    std::optional<Error> takeWavesError();

    /// For whoever reads the output: the same, but its faults get their cycles. It keeps to the
    /// first reporter that it is given.
    ElementServices traced(const ElementServices& services);
    const TracingGate& gate() const { return *gate_; }
    const std::shared_ptr<FaultTracer>& tracer() const { return tracer_; }
    /// Null unless this is the first run of a cross-check.
    RtlRun* second() { return second_.get(); }

    const std::string& top() const { return design_.top; }
    const RtlRequest& request() const { return request_; }
    const Binding& binding() const { return binding_; }
    /// What it was started with.
    const RunFacts& facts() const { return *facts_; }
    Simulator& simulator() { return *simulator_; }
    AgentCommands& commands() { return commands_; }
    /// Keeps writers from replacing a file that the design has read.
    void markInput(const std::string& path);
    /// A line that the design printed, fit for a message.
    std::string readable(std::string line) const;

private:
    void checkRasterSettings(Reporter& reporter) const;
    void checkPacing() const;
    bool speaksAvalon(const BoundVideo& video) const;
    void launch(const std::shared_ptr<WaveWindow>& window);
    Flow startOwn(const RunFacts& facts, bool hasFrames, Waiter& waiter);

    RtlRequest request_;
    PathAliases aliases_;
    BuiltSimulator design_;
    std::shared_ptr<FaultTracer> tracer_ = std::make_shared<FaultTracer>();
    std::optional<TracingGate> gate_;
    std::unique_ptr<RtlRun> second_;
    Binding binding_;
    std::optional<RunFacts> facts_;
    std::vector<FileLock> inputs_;
    std::optional<OutputFile> waves_;
    bool wavesErrorIsTold_ = false;
    AgentCommands commands_;
    std::optional<Simulator> simulator_;
};

} // namespace axv
