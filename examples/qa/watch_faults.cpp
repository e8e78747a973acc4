// Runs a pipeline, prints each fault as it is found, and gives up after the tenth.
//
//     c++ watch_faults.cpp -o watch-faults $(pkg-config --cflags --libs gstreamer-1.0)
//     ./watch-faults tpgsrc num-buffers=60 ! framestamp ! identity drop-probability=0.05 !
//         framecheck fail=false ! fakesink
//
// Exit status: 0 clean, 1 faults found, 2 could not run.

#include <iostream>
#include <memory>

#include <gst/gst.h>

namespace {

constexpr int kMostFaults = 10;

void printFault(const GstStructure* fault)
{
    std::cout << gst_structure_get_string(fault, "stream") << ": "
              << gst_structure_get_string(fault, "kind");
    // A field that is unknown is absent.
    for (const char* field : {"frame", "line"}) {
        if (guint64 number = 0; gst_structure_get_uint64(fault, field, &number))
            std::cout << ' ' << field << '=' << number;
    }
    if (const char* cause = gst_structure_get_string(fault, "cause"))
        std::cout << " cause=" << cause;
    std::cout << "\n  " << gst_structure_get_string(fault, "message") << std::endl;
}

int watch(GstElement* pipeline)
{
    constexpr auto kWanted =
        static_cast<GstMessageType>(GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
    const std::unique_ptr<GstBus, void (*)(gpointer)> bus(gst_element_get_bus(pipeline),
                                                          gst_object_unref);
    for (int faults = 0; faults < kMostFaults;) {
        const std::unique_ptr<GstMessage, void (*)(GstMessage*)> message(
            gst_bus_timed_pop_filtered(bus.get(), GST_CLOCK_TIME_NONE, kWanted), gst_message_unref);
        if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_EOS)
            return faults > 0 ? 1 : 0;
        if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR) {
            g_autoptr(GError) error = nullptr;
            gst_message_parse_error(message.get(), &error, nullptr);
            std::cerr << error->message << '\n';
            return faults > 0 ? 1 : 2;
        }
        if (gst_message_has_name(message.get(), "axivideo-fault")) {
            printFault(gst_message_get_structure(message.get()));
            ++faults;
        }
    }
    return 1;
}

} // namespace

int main(int argc, char** argv)
{
    gst_init(&argc, &argv);
    g_autoptr(GError) error = nullptr;
    g_autoptr(GstElement) pipeline = gst_parse_launchv(const_cast<const char**>(argv + 1), &error);
    if (error != nullptr || !GST_IS_PIPELINE(pipeline)) {
        std::cerr << (error != nullptr ? error->message : "Give a whole pipeline.") << '\n';
        return 2;
    }

    // If this fails, the bus says why.
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    const int status = watch(pipeline);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return status;
}
