#pragma once

#include <deque>
#include <map>
#include <span>
#include <string>

#include "fpga/backend/emulation/design_models.h"

namespace axv {

/// The GPIO lines of an emulated design, and what their levels do to its models. Linux's lines
/// are low at power-on.
class EmulatedLines {
public:
    /// Forgets the old models. Returns `channels` with the cores that have lines.
    std::vector<Endpoint> powerOn(const Design& design, std::span<const Endpoint> channels);
    /// Joins the lines to the models that were then made.
    void wire(const DesignModels& models);

    /// It outlasts the models.
    GpioLine& line(const std::string& name, LineDirection direction);
    /// Puts in or pulls the cable of a channel that has a hot-plug or lock line.
    void plug(Endpoint at, bool present);

    /// What stands before a channel's own `input`, which may be that itself.
    StreamSink& gate(Endpoint at, StreamSink& input);
    /// For DesignModels: gate() after `splice`, if there is one.
    DesignModels::Splice gating(DesignModels::Splice splice = {});
    /// As gate(), for its registers.
    RegisterBus& guard(Endpoint at, RegisterBus& registers);

private:
    class Line : public GpioLine {
    public:
        Line(EmulatedLines& owner, std::string name) : owner_(owner), name_(std::move(name)) {}

        void set(bool high) override;
        bool isHigh() override;

    private:
        EmulatedLines& owner_;
        std::string name_;
    };

    /// A channel that some line acts on.
    struct Wired : StreamSink, RegisterBus {
        Flow put(const StreamEvent& event) override;
        uint32_t read(uint32_t offset) override { return awake().read(offset); }
        void write(uint32_t offset, uint32_t value) override { awake().write(offset, value); }
        RegisterBus& awake() const;

        Endpoint at;
        std::string title;
        StreamSink* input = nullptr;
        RegisterBus* registers = nullptr;
        bool inReset = false;
        bool isStarted = true;
        bool isPlugged = true;
        bool hasSignal = true;
        bool isHeld = false; // In reset, or without its clock.
    };

    Wired* find(Endpoint at);
    RegisterBus& registersOf(Endpoint gpio);
    /// True for no name.
    bool drivesHigh(const std::string& name) const;
    void feed(const std::string& name, bool high);
    void settle();

    Design design_;
    const DesignModels* models_ = nullptr;
    std::deque<Wired> wired_;
    std::map<std::string, Line> lines_;
    std::map<std::string, bool> linuxLevels_;
};

} // namespace axv
