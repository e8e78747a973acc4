#pragma once

#include <gst/gst.h>

#include "fpga/check/journal.h"

namespace axv::gst {

/// Posts an `axivideo-read` element message, and keeps the read for checkers.
void postRead(GstElement* element, Journal& journal, const RegisterRead& read);

} // namespace axv::gst
