#include "gst/reports/error_watch.h"

#include "gst/reports/upstream.h"

namespace axv::gst {

ErrorWatch::ErrorWatch(GstElement* element)
    : tap_(element, GST_MESSAGE_ERROR, [saw = sawError_](GstMessage* message) {
          if (!GST_IS_ELEMENT(message->src) ||
              !isMadeBy(GST_ELEMENT_CAST(message->src), "framecheck"))
              *saw = true;
      })
{
}

} // namespace axv::gst
