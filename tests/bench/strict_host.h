#pragma once

#include "fpga/base/error.h"
#include "fpga/frames/settings.h"

namespace axv::bench {

/// A figure means nothing if a frame went wrong.
struct StrictReporter : Reporter {
    void fault(const Fault& fault) override { warn(toString(fault)); }
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& text) override { throw Error(ErrorKind::Data, "{}", text); }
};

struct Side {
    ElementServices services() { return {waiter, reporter}; }

    Waiter waiter;
    StrictReporter reporter;
};

inline void require(Flow flow)
{
    if (flow != Flow::Ok)
        throw Error(ErrorKind::Data, "A frame did not get through.");
}

} // namespace axv::bench
