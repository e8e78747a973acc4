#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include <gst/gst.h>

#include "fpga/check/journal.h"
#include "gst/object/ref.h"

// What can be learnt by walking a pipeline. Events may be lost on their way through it: a leaky
// queue drops them, a muxer swallows them, and a codec keeps those that no frame follows.

namespace axv::gst {

/// All that feeds a sink pad, or that a source pad feeds, the nearest first. Bins are left out.
struct Branch {
    explicit Branch(GstPad* pad);

    bool has(const GstObject* element) const;
    /// Whether a framestamp is among its witnesses.
    bool isStamped() const;

    std::vector<Ref<GstElement>> elements;
    /// Those by which the way leaves an element: upstream, its inputs.
    std::vector<Ref<GstPad>> pads;
    /// Its sources or sinks.
    std::vector<GstElement*> ends;
    /// This plugin's elements that are running, and those beyond their links.
    Witnesses witnesses;
    /// It may go on elsewhere: by a link, the application, the network, hardware or a later pad.
    bool isOpen = false;
    bool isUnlinked = false;
    /// An element in it is set to end the video early.
    bool endsEarly = false;
};

/// Where the video of a branch upstream comes from.
Origin originOf(const Branch& upstream);

/// The outermost bin around an element, or the element itself.
Ref<GstElement> pipelineOf(GstElement* element);
/// Every element in that bin, however deep.
std::vector<Ref<GstElement>> elementsAround(GstElement* element);
std::vector<Ref<GstPad>> inputsOf(GstElement* element);
bool isMadeBy(GstElement* element, const char* factory);
bool isMadeByAny(GstElement* element, std::initializer_list<const char*> factories);
bool isOfClass(GstElement* element, std::string_view word);

} // namespace axv::gst
