#include "gst/reports/host_decoders.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <utility>
#include <vector>

#include <gst/base/gsttypefindhelper.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "gst/buffers/mapped_frame.h"

namespace axv::gst {

namespace {

std::string_view mediaTypeOf(const GstCaps* caps)
{
    return caps != nullptr && gst_caps_get_size(caps) > 0
               ? gst_structure_get_name(gst_caps_get_structure(caps, 0))
               : "";
}

bool mayHoldPictures(std::string_view type)
{
    return type.starts_with("video/") || type.starts_with("image/") ||
           std::ranges::count(std::array<std::string_view, 4>{"application/ogg", "application/mxf",
                                                              "application/x-3gp",
                                                              "multipart/x-mixed-replace"},
                              type) > 0;
}

/// Empty if it is in doubt.
std::string mediaTypeOfFile(const std::string& path)
{
    std::vector<char> start(size_t{256} << 10);
    std::ifstream file(path, std::ios::binary);
    file.read(start.data(), static_cast<std::streamsize>(start.size()));
    GstTypeFindProbability probability = GST_TYPE_FIND_NONE;
    const Ref<GstCaps> caps(
        gst_type_find_helper_for_data(nullptr, reinterpret_cast<guint8*>(start.data()),
                                      static_cast<gsize>(file.gcount()), &probability));
    return std::string(probability >= GST_TYPE_FIND_LIKELY ? mediaTypeOf(caps.get()) : "");
}

gboolean isWorthDecoding(GstElement* /*decoder*/, GstPad* /*pad*/, GstCaps* caps, gpointer /*data*/)
{
    return mediaTypeOf(caps).starts_with("audio/") ? FALSE : TRUE;
}

/// GStreamer's message may say no more than "Internal data stream error".
std::string reasonFor(const char* message, const std::string& details)
{
    if (const size_t start = details.find("Missing decoder"); start != std::string::npos)
        return details.substr(start, details.find(" (", start) - start) + ".";
    if (details.find("not-linked") != std::string::npos)
        return "it has no video that an installed decoder takes.";
    return message;
}

/// A pipeline of its own, which the checker pulls frames from.
class PipelineDecoder : public Decoder {
public:
    explicit PipelineDecoder(std::string path) : path_(std::move(path)) { start(); }
    ~PipelineDecoder() override { stop(); }
    PipelineDecoder(const PipelineDecoder&) = delete;
    PipelineDecoder& operator=(const PipelineDecoder&) = delete;

    std::optional<ConstFrameView> next() override
    {
        frame_.reset();
        sample_ = pull();
        if (!sample_)
            return std::nullopt;
        if (GstCaps* caps = gst_sample_get_caps(sample_.get()); caps != knownCaps_.get())
            learn(caps);
        GstBuffer* buffer = gst_sample_get_buffer(sample_.get());
        if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED))
            refuse("one of its frames is damaged.");
        return frame_.emplace(buffer, *caps_, GST_MAP_READ).view();
    }

    void rewind() override
    {
        stop();
        start();
    }

    bool isOfPictures() const override { return mediaTypeOfFile(path_).starts_with("image/"); }

private:
    [[noreturn]] void refuse(std::string_view reason) const
    {
        throw Error(ErrorKind::Data, "The reference {} cannot be decoded: {}", quote(path_),
                    printable(reason));
    }

    Ref<GstElement> named(const char* name) const
    {
        return Ref<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline_.get()), name));
    }

    void start()
    {
        // The converter only moves samples, for a format such as YV12 that the core lacks.
        GError* failure = nullptr;
        GstElement* pipeline = gst_parse_launch_full(
            "filesrc name=file ! "
            "decodebin name=decoder force-sw-decoders=true ! "
            "videoconvert name=converter matrix-mode=none chroma-mode=none dither=none ! "
            "appsink name=sink sync=false max-buffers=2 enable-last-sample=false",
            nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &failure);
        const Ref<GError> error(failure);
        if (pipeline == nullptr)
            refuse(fmt::format("{}. Install GStreamer's base plugins.", error->message));
        pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(pipeline)));
        bus_.reset(gst_element_get_bus(pipeline));
        sink_ = named("sink");
        g_object_set(named("file").get(), "location", path_.c_str(), nullptr);
        g_object_set(sink_.get(), "caps", capsForEveryFormat().get(), nullptr);
        g_signal_connect(named("decoder").get(), "autoplug-continue", G_CALLBACK(isWorthDecoding),
                         nullptr);
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
    }

    void stop()
    {
        frame_.reset();
        sample_.reset();
        gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
    }

    /// Null at the end.
    Ref<GstSample> pull()
    {
        constexpr GstClockTime kStep = 20 * GST_MSECOND;
        constexpr std::chrono::seconds kPatience{60};
        const auto deadline = std::chrono::steady_clock::now() + kPatience;
        do {
            GstSample* pulled = nullptr;
            g_signal_emit_by_name(sink_.get(), "try-pull-sample", kStep, &pulled);
            Ref<GstSample> sample(pulled);
            gboolean hasEnded = FALSE;
            g_object_get(sink_.get(), "eos", &hasEnded, nullptr);
            readBus();
            if (sample || hasEnded)
                return sample;
        } while (std::chrono::steady_clock::now() < deadline);
        refuse("no picture comes from it.");
    }

    void readBus() const
    {
        constexpr auto kTypes =
            static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
        while (const Ref<GstMessage> message{gst_bus_pop_filtered(bus_.get(), kTypes)}) {
            const bool isError = GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR;
            GError* parsed = nullptr;
            gchar* debug = nullptr;
            (isError ? gst_message_parse_error : gst_message_parse_warning)(message.get(), &parsed,
                                                                            &debug);
            const Ref<GError> error(parsed);
            const std::string details = takeString(debug);
            if (isError || g_error_matches(parsed, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE))
                refuse(reasonFor(error->message, details));
        }
    }

    void learn(GstCaps* caps)
    {
        knownCaps_.reset(gst_caps_ref(caps));
        const GstVideoFormatInfo* given = caps_.emplace(caps).info.finfo;
        const Ref<GstPad> pad(gst_element_get_static_pad(named("converter").get(), "sink"));
        const Ref<GstCaps> decoded(gst_pad_get_current_caps(pad.get()));
        GstVideoInfo info{};
        if (!decoded || !gst_video_info_from_caps(&info, decoded.get()))
            return;
        const auto familyOf = [](const GstVideoFormatInfo* format) {
            return std::array<unsigned, 4>{GST_VIDEO_FORMAT_INFO_IS_YUV(format),
                                           GST_VIDEO_FORMAT_INFO_IS_RGB(format), format->w_sub[1],
                                           format->h_sub[1]};
        };
        if (familyOf(info.finfo) != familyOf(given))
            refuse(
                fmt::format("it is {}, which would need a colour conversion.", info.finfo->name));
    }

    std::string path_;
    Ref<GstElement> pipeline_;
    Ref<GstBus> bus_;
    Ref<GstElement> sink_;
    Ref<GstCaps> knownCaps_;
    std::optional<VideoCaps> caps_;
    Ref<GstSample> sample_;
    std::optional<MappedFrame> frame_;
};

class HostDecoders : public Decoders {
public:
    bool knowName(const std::string& path) const override
    {
        const std::string extension = lowercase(std::filesystem::path(path).extension().string());
        const std::unique_ptr<GList, decltype(&gst_plugin_feature_list_free)> factories(
            gst_type_find_factory_get_list(), gst_plugin_feature_list_free);
        for (GList* at = factories.get(); at != nullptr && !extension.empty(); at = at->next) {
            auto* factory = static_cast<GstTypeFindFactory*>(at->data);
            const gchar* const* names = gst_type_find_factory_get_extensions(factory);
            if (names != nullptr && g_strv_contains(names, extension.c_str() + 1) &&
                mayHoldPictures(mediaTypeOf(gst_type_find_factory_get_caps(factory))))
                return true;
        }
        return false;
    }

    bool knowContent(const std::string& path) const override
    {
        return mayHoldPictures(mediaTypeOfFile(path));
    }

    std::unique_ptr<Decoder> open(const std::string& path) const override
    {
        return std::make_unique<PipelineDecoder>(path);
    }
};

} // namespace

const Decoders& hostDecoders()
{
    static const HostDecoders decoders;
    return decoders;
}

} // namespace axv::gst
