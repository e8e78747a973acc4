#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <gst/gst.h>

#include "gst/object/locked.h"

namespace axv::test {

/// What is said in GST_PERFORMANCE while this lives.
class PerformanceLog {
public:
    explicit PerformanceLog(GstDebugLevel level);
    ~PerformanceLog();
    PerformanceLog(const PerformanceLog&) = delete;
    PerformanceLog& operator=(const PerformanceLog&) = delete;

    /// Of the element with that name, or else of anything.
    std::vector<std::string> lines(std::string_view element = {}) const;

private:
    struct Line {
        std::string element;
        std::string text;
    };

    static void take(GstDebugCategory* category, GstDebugLevel level, const gchar* file,
                     const gchar* function, gint line, GObject* object, GstDebugMessage* message,
                     gpointer self);

    gst::Locked<std::vector<Line>> lines_;
};

} // namespace axv::test
