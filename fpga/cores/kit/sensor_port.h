#pragma once

#include <vector>

#include "fpga/cores/kit/core_model.h"
#include "fpga/stream/event_queue.h"

namespace axv {

/// Where a camera's pixels become a stream: ClockedRuns in, a Run for each line out. A sensor does
/// not wait, so what its receiver refuses for more than a few lines is lost up to the next frame.
class SensorPort : public StreamSink {
public:
    void connect(StreamSink& output) { output_.connect(output); }
    /// Always Ok.
    Flow put(const StreamEvent& event) override;

protected:
    /// Nothing more goes out until the next frame.
    void dropFrame();

    virtual bool isEnabled() const { return true; }
    /// For each line of a frame that it has been enabled for, even if nobody takes the line.
    virtual void onLine(unsigned /*line*/, size_t /*beats*/) {}
    virtual void onFrameEnd() {}
    /// `line` is the first that was lost, of a frame whose start the receiver has taken.
    virtual void onOverflow(unsigned line) = 0;

private:
    void endLine();
    void send(const StreamEvent& event);

    StreamRelay output_;
    EventQueue refused_;
    std::vector<uint8_t> line_;
    size_t beats_ = 0;
    unsigned lines_ = 0;
    bool startsFrame_ = true;
    bool receives_ = false;
    bool sends_ = false;
};

/// For a core that has no register to tell of it.
Fault sensorOverflow(std::string_view name, unsigned line);

/// What a design with a camera's receiver, which is called `name`, needs of its user.
std::string sensorSetupNeed(std::string_view name);

} // namespace axv
