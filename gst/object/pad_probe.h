#pragma once

#include <functional>
#include <utility>

#include "gst/object/ref.h"

namespace axv::gst {

/// Sees what passes a pad, on the thread that pushes it, until it is destroyed.
class PadProbe {
public:
    /// Another thread may still be running it when the probe ends, so it must own what it uses.
    /// It must not throw.
    using Handler = std::function<GstPadProbeReturn(GstPad*, GstPadProbeInfo*)>;

    PadProbe(GstPad* pad, int types, Handler handler)
        : pad_(GST_PAD_CAST(gst_object_ref(pad))),
          id_(gst_pad_add_probe(
              pad, static_cast<GstPadProbeType>(types),
              [](GstPad* at, GstPadProbeInfo* info, gpointer data) noexcept {
                  return (*static_cast<Handler*>(data))(at, info);
              },
              new Handler(std::move(handler)),
              [](gpointer data) { delete static_cast<Handler*>(data); }))
    {
    }
    ~PadProbe() { gst_pad_remove_probe(pad_.get(), id_); }
    PadProbe(const PadProbe&) = delete;
    PadProbe& operator=(const PadProbe&) = delete;

private:
    Ref<GstPad> pad_;
    gulong id_;
};

} // namespace axv::gst
