#pragma once

#include <atomic>
#include <set>
#include <string_view>

#include <gst/gst.h>

#include "gst/object/locked.h"

namespace axv::gst {

/// The C++ object behind an element. It lives from the GObject's init to its finalize.
class Element {
public:
    struct Context {
        GstElement* element;
        gpointer parentClass;
        GstDebugCategory* category;
    };

    explicit Element(const Context& context) : context_(context) {}
    virtual ~Element() = default;
    Element(const Element&) = delete;
    Element& operator=(const Element&) = delete;

    /// Fills in the virtual functions that every element has.
    static void initClass(GstElementClass* klass);

    GstElement* element() const { return context_.element; }
    GstDebugCategory* category() const { return context_.category; }

    /// Posts the exception that is being handled as an error.
    void postCurrentException() const noexcept;

    /// Called after any property was set, without a lock.
    virtual void propertyChanged() {}
    /// Called once all the properties of a g_object_set(), or of a freeze of notifications, are
    /// set.
    virtual void propertiesSettled() {}
    /// Called when a property that names a file was set. The name lives as long as the type.
    void pathWasSet(std::string_view property, bool isEmpty);

protected:
    template <typename Class>
    Class* parent() const
    {
        return static_cast<Class*>(context_.parentClass);
    }

    /// Before the base class goes from READY to PAUSED. If it throws, the change fails.
    virtual void open() {}
    /// After the base class has gone back to READY, or failed to leave it, or open() has thrown.
    virtual void close() {}
    /// Before the base class changes between PAUSED and PLAYING.
    virtual void setPlaying(bool /*playing*/) {}
    /// After it has.
    virtual void playingChanged(bool /*playing*/) {}
    /// Before its first error is posted, on any thread.
    virtual void failing() {}

    /// Says in the GST_PERFORMANCE log why a frame has to be copied.
    void logCopy(const char* reason) const;

    /// Throws if a path was set to "", as by a variable that is not set. Null clears a path.
    void refuseEmptyPaths() const;

    bool hasFailed() const { return postedError_; }
    /// Lets the next error through, as after a flush.
    void forgetError() { postedError_ = false; }

private:
    GstStateChangeReturn changeState(GstStateChange transition);
    gboolean postMessage(GstMessage* message);

    Context context_;
    std::atomic<bool> postedError_ = false;
    Locked<std::set<std::string_view>> emptyPaths_;
};

/// The Element behind an instance of one of our types; null only if its constructor failed.
Element*& elementOf(gpointer instance);

} // namespace axv::gst
