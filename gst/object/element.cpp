#include "gst/object/element.h"

#include <new>
#include <utility>

#include "fpga/base/error.h"
#include "gst/object/guard.h"
#include "gst/object/launch_race.h"
#include "gst/object/ref.h"

namespace axv::gst {

namespace {

std::pair<GQuark, gint> codeOf(ErrorKind kind)
{
    switch (kind) {
    case ErrorKind::Settings:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS};
    case ErrorKind::Format:
        return {GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION};
    case ErrorKind::NotFound:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND};
    case ErrorKind::Permission:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED};
    case ErrorKind::Busy:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY};
    case ErrorKind::NoSpace:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT};
    case ErrorKind::Read:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ};
    case ErrorKind::Write:
        return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE};
    case ErrorKind::Data:
        return {GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE};
    case ErrorKind::Stream:
        return {GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED};
    case ErrorKind::Device:
        break;
    }
    return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED};
}

void postError(GstElement* element, std::pair<GQuark, gint> code, const char* text, int number = 0)
{
    const Ref<gchar> valid(g_utf8_make_valid(text, -1));
    const Ref<GError> error(g_error_new_literal(code.first, code.second, valid.get()));
    const Ref<gchar> debug(
        number != 0 ? g_strdup_printf("errno %d (%s)", number, g_strerror(number)) : nullptr);
    gst_element_post_message(
        element, gst_message_new_error(GST_OBJECT_CAST(element), error.get(), debug.get()));
}

} // namespace

Element*& elementOf(gpointer instance)
{
    // registerElement() gives each type one pointer of private data, and nothing derives from them.
    auto* typed = static_cast<GTypeInstance*>(instance);
    return *static_cast<Element**>(g_type_instance_get_private(typed, G_TYPE_FROM_INSTANCE(typed)));
}

void Element::initClass(GstElementClass* klass)
{
    klass->change_state = guarded<&Element::changeState>;
    klass->post_message = guarded<&Element::postMessage>;
}

void Element::postCurrentException() const noexcept
{
    try {
        throw;
    } catch (const Error& error) {
        postError(element(), codeOf(error.kind()), error.what(), error.number());
    } catch (const std::bad_alloc&) {
        postError(element(), codeOf(ErrorKind::NoSpace), "There is not enough memory.");
    } catch (const std::exception& error) {
        postError(element(), {GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED}, error.what());
    } catch (...) {
        postError(element(), {GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED}, "Unknown exception.");
    }
}

void Element::pathWasSet(std::string_view property, bool isEmpty)
{
    emptyPaths_.with([&](std::set<std::string_view>& names) {
        if (isEmpty)
            names.insert(property);
        else
            names.erase(property);
    });
}

void Element::refuseEmptyPaths() const
{
    if (const auto names = emptyPaths_.get(); !names.empty())
        throw Error(ErrorKind::Settings,
                    "{} is set to an empty path, as happens when a variable is not set. Name a "
                    "file, or leave the property out.",
                    *names.begin());
}

void Element::logCopy(const char* reason) const
{
    GstDebugCategory* performance = nullptr;
    GST_DEBUG_CATEGORY_GET(performance, "GST_PERFORMANCE");
    GST_CAT_INFO_OBJECT(performance, element(), "copying a frame: %s", reason);
}

GstStateChangeReturn Element::changeState(GstStateChange transition)
{
    const bool opens = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
    if (opens) {
        forgetError();
        try {
            open();
        } catch (...) {
            close();
            throw;
        }
    }
    const bool plays = transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING;
    const bool pauses = transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED;
    if (plays || pauses)
        setPlaying(plays);

    const GstStateChangeReturn result =
        parent<GstElementClass>()->change_state(element(), transition);
    if (plays || pauses)
        playingChanged(plays);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
        (opens && result == GST_STATE_CHANGE_FAILURE))
        close();
    return result;
}

gboolean Element::postMessage(GstMessage* message)
{
    Ref<GstMessage> owner(message);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
        // The base classes follow our error with a vaguer one of their own.
        if (postedError_.exchange(true))
            return TRUE;
        failing();
        awaitLaunchLoop();
    }
    return parent<GstElementClass>()->post_message(element(), owner.release());
}

} // namespace axv::gst
