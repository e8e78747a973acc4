#include "fpga/stream/intel/packet_order.h"

#include <utility>

#include <fmt/core.h>

namespace axv::intel {

namespace {

template <typename... Args>
Fault breach(fmt::format_string<Args...> format, Args&&... args)
{
    return {.kind = FaultKind::PacketOrder,
            .message = fmt::format(format, std::forward<Args>(args)...)};
}

} // namespace

std::optional<Fault> PacketOrder::takeMetapacket(PacketKind kind)
{
    const bool inField = place_ == Place::AfterInfo || place_ == Place::AfterVideo;
    const bool followsAux = std::exchange(aux_, std::nullopt).has_value();

    if (kind == PacketKind::ImageInfo) {
        const Place before = std::exchange(place_, Place::AfterInfo);
        if (!inField)
            return std::nullopt;
        return breach("A second image information packet came {}, with no end-of-field packet "
                      "since the first. A set of video packets has only one (rule 2).",
                      before == Place::AfterInfo ? "before any video" : "after video");
    }
    if (kind == PacketKind::EndOfField) {
        if (std::exchange(place_, Place::BetweenFields) != Place::BetweenFields)
            return std::nullopt;
        if (followsAux)
            return breach("A second end-of-field packet came, with only auxiliary packets since "
                          "the first. A set of video packets has only one (rule 4).");
        return breach("An end-of-field packet came straight after another. Video, image "
                      "information or auxiliary packets must precede it (rule 3), and a set of "
                      "video packets has only one (rule 4).");
    }
    if (inField && belongsBetweenFields(kind))
        return breach("Before the end-of-field packet came {}, which belongs between that and the "
                      "next image information packet (rule 7).",
                      toString(kind));
    aux_ = kind;
    return std::nullopt;
}

std::optional<Fault> PacketOrder::takeVideo(bool startsField)
{
    auto fault = judgeVideo(startsField);
    aux_.reset();
    const bool joinsHere = place_ == Place::Joining || (place_ == Place::JoinedVideo && !fault);
    const bool outside = place_ == Place::BetweenFields || place_ == Place::AfterStray;
    if (!joinsHere)
        place_ = outside && !startsField ? Place::AfterStray : Place::AfterVideo;
    else if (startsField)
        place_ = Place::JoinedVideo;
    return fault;
}

std::optional<Fault> PacketOrder::judgeVideo(bool startsField) const
{
    if (place_ == Place::Joining)
        return std::nullopt;
    if (startsField && place_ != Place::AfterInfo)
        return breach("A field began without an image information packet, which its video packets "
                      "must follow (rule 1). The lite variant has none: that needs "
                      "protocol=intel-lite.");
    if (place_ == Place::BetweenFields)
        return breach("Video packets went on after the end-of-field packet. No other packet may "
                      "come between those of a set (rule 5).");
    if (!aux_)
        return std::nullopt;
    if (place_ == Place::AfterInfo)
        return breach("Between the image information packet and its video came {}. Only video may "
                      "follow image information (rule 1), and auxiliary packets may not come "
                      "before the last line (rule 6).",
                      toString(*aux_));
    return breach("Between two lines came {}. No other packet may come between the video packets "
                  "of a set (rule 5), and auxiliary packets may not come before the last line "
                  "(rule 6).",
                  toString(*aux_));
}

std::optional<Fault> PacketOrder::finish() const
{
    if (place_ != Place::AfterInfo && place_ != Place::AfterVideo)
        return std::nullopt;
    return breach("The stream ended without the end-of-field packet that each set of video packets "
                  "has (rule 4).");
}

} // namespace axv::intel
