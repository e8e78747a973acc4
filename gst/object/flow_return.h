#pragma once

#include <gst/gst.h>

#include "fpga/base/flow.h"

namespace axv::gst {

inline GstFlowReturn toFlowReturn(Flow flow)
{
    switch (flow) {
    case Flow::Ok:
        return GST_FLOW_OK;
    case Flow::Interrupted:
        return GST_FLOW_FLUSHING;
    case Flow::End:
        return GST_FLOW_EOS;
    case Flow::TimedOut:
        break;
    }
    return GST_FLOW_ERROR;
}

} // namespace axv::gst
