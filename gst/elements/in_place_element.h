#pragma once

#include <optional>
#include <string>

#include <gst/base/gstbasetransform.h>

#include "gst/caps/caps.h"
#include "gst/object/element.h"

namespace axv::gst {

/// A filter that looks at each frame, or draws on it, where it lies. Not a GstVideoFilter, which
/// knows no Bayer video.
class InPlaceElement : public Element {
public:
    static GType parentType() { return GST_TYPE_BASE_TRANSFORM; }
    static void initClass(GstElementClass* klass);

protected:
    /// With GST_MAP_READ, buffers pass untouched.
    InPlaceElement(const Context& context, GstMapFlags access);

    virtual void setFormat(const VideoCaps& caps) = 0;
    virtual void process(const FrameView& picture, const GstBuffer* buffer) = 0;
    /// Before the event is passed on.
    virtual void notice(GstEvent* event) = 0;

    /// In order with the frames.
    void sendDownstream(Ref<GstEvent> event) const;
    std::string name() const { return takeString(gst_element_get_name(element())); }

private:
    GstBaseTransform* base() const { return GST_BASE_TRANSFORM_CAST(element()); }

    gboolean setCaps(GstCaps* input, GstCaps* output);
    gboolean proposeAllocation(GstQuery* decided, GstQuery* query);
    GstFlowReturn transform(GstBuffer* buffer);
    gboolean sinkEvent(GstEvent* event);

    GstMapFlags access_;
    std::optional<VideoCaps> caps_;
};

} // namespace axv::gst
