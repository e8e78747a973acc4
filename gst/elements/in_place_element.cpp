#include "gst/elements/in_place_element.h"

#include "gst/buffers/mapped_frame.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/object/guard.h"

namespace axv::gst {

void InPlaceElement::initClass(GstElementClass* klass)
{
    const Ref<GstCaps> caps = withDmaBufCaps(capsForEveryFormat());
    addPadTemplate(klass, GST_PAD_SINK, caps);
    addPadTemplate(klass, GST_PAD_SRC, caps);

    auto* transformClass = GST_BASE_TRANSFORM_CLASS(klass);
    transformClass->set_caps = guarded<&InPlaceElement::setCaps>;
    transformClass->propose_allocation = guarded<&InPlaceElement::proposeAllocation>;
    transformClass->transform_ip = guarded<&InPlaceElement::transform>;
    transformClass->sink_event = guarded<&InPlaceElement::sinkEvent>;
}

InPlaceElement::InPlaceElement(const Context& context, GstMapFlags access)
    : Element(context), access_(access)
{
    gst_base_transform_set_passthrough(base(), access == GST_MAP_READ);
}

void InPlaceElement::sendDownstream(Ref<GstEvent> event) const
{
    gst_pad_push_event(GST_BASE_TRANSFORM_SRC_PAD(base()), event.release());
}

gboolean InPlaceElement::setCaps(GstCaps* input, GstCaps* /*output*/)
{
    caps_.reset();
    const VideoCaps caps(input);
    setFormat(caps);
    caps_ = caps;
    return TRUE;
}

/// These metas would let upstream leave part of the picture for the sink to make, and so what is
/// seen here would depend on the sink.
gboolean InPlaceElement::proposeAllocation(GstQuery* decided, GstQuery* query)
{
    const gboolean answered =
        parent<GstBaseTransformClass>()->propose_allocation(base(), decided, query);
    for (const GType api :
         {GST_VIDEO_CROP_META_API_TYPE, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE,
          GST_VIDEO_AFFINE_TRANSFORMATION_META_API_TYPE}) {
        for (guint index = 0; gst_query_find_allocation_meta(query, api, &index);)
            gst_query_remove_nth_allocation_meta(query, index);
    }
    return answered;
}

GstFlowReturn InPlaceElement::transform(GstBuffer* buffer)
{
    if (!caps_)
        return GST_FLOW_NOT_NEGOTIATED;
    const MappedFrame frame(buffer, *caps_, access_);
    process(frame.view(), buffer);
    return GST_FLOW_OK;
}

gboolean InPlaceElement::sinkEvent(GstEvent* event)
{
    Ref<GstEvent> owner(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        forgetError();
    // Guarded apart, so that EOS still follows an error.
    guard<void>(element(), [&](Element& /*self*/) { notice(event); });
    return parent<GstBaseTransformClass>()->sink_event(base(), owner.release());
}

} // namespace axv::gst
