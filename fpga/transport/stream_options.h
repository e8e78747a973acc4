#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "fpga/base/waiter.h"
#include "fpga/stream/aux_packet.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/injection.h"

// All that the two ends of a stream on the host need of an element's properties.

namespace axv {

struct Settings;

struct ReceiverOptions {
    std::string location;
    std::string link;
    /// These two choose among a capture's streams and signals.
    std::string stream;
    std::string signals;
    unsigned radix = 0;

    BusSettings bus;
    std::vector<Injection> injections;
    Timeout timeout;
    bool flips = false;
};

struct OutletOptions {
    std::string location;
    std::string link;

    std::vector<Injection> injections;
    std::map<uint64_t, AuxPackets> addedPackets; // By frame.
    Timeout timeout;
    bool hasTready = true;
};

/// Both throw for properties that cannot be parsed, or that contradict each other.
ReceiverOptions receiverOptionsOf(const Settings& settings);
OutletOptions outletOptionsOf(const Settings& settings);

} // namespace axv
