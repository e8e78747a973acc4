/// tpgsrc: the patterns and overlays of the Xilinx test pattern generator (PG103).
///
///     gst-launch-1.0 tpgsrc pattern=zone-plate box=true ! videoconvert ! autovideosink

#include "fpga/backend/backends.h"
#include "gst/elements/source_element.h"
#include "gst/object/register.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class TpgSrc : public SourceElement {
public:
    using SourceElement::SourceElement;

    static constexpr ElementInfo kInfo{"tpgsrc", "GstTpgSrc", "FPGA test pattern generator",
                                       "Source/Video",
                                       "Test patterns, as an FPGA's pattern generator makes them"};

    static Properties properties();

private:
    template <auto Member, typename... Details>
    static Property control(const char* name, const char* blurb, const Details&... details)
    {
        return setting<&Settings::pattern, Member>({name, blurb, Takes::AtOnce}, details...);
    }

    std::unique_ptr<FrameSource> openSource(const Settings& settings,
                                            ElementServices services) override
    {
        return openPatternSource(settings, services);
    }
};

Properties TpgSrc::properties()
{
    using P = PatternSettings;
    const auto upTo = [](unsigned most) { return Range<unsigned>{0, most}; };
    const Properties own{
        control<&P::pattern>("pattern", "The pattern under the overlays", "GstAxivideoPattern",
                             kPatternNames),
        control<&P::motion>("motion", "Move the ramps, the zone plate and the box"),
        control<&P::motionSpeed>("motion-speed", "How far they move in each frame",
                                 upTo(P::kMaxMotionSpeed)),
        control<&P::box>("box", "Draw a box"),
        control<&P::boxSize>("box-size", "The box's side, in pixels", upTo(P::kMaxPosition)),
        control<&P::boxColor>("box-color", "The box's colour, as 0xRRGGBB", upTo(P::kMaxBoxColor)),
        control<&P::crossHairs>("cross-hairs", "Draw cross hairs"),
        control<&P::crossHairsX>("cross-hairs-x", "The column of the vertical hair",
                                 upTo(P::kMaxPosition)),
        control<&P::crossHairsY>("cross-hairs-y", "The line of the horizontal hair",
                                 upTo(P::kMaxPosition)),
        control<&P::mask>("mask",
                          "Components to force to zero: the sum of 1 (R or Y), 2 (G or Cb) "
                          "and 4 (B or Cr)",
                          upTo(P::kMaxMask)),
        control<&P::stuckThreshold>("stuck-threshold", "Stuck pixels in every 65536 (0 = off)",
                                    upTo(P::kMaxStuckThreshold)),
        control<&P::noiseGain>("noise-gain",
                               "The peak of the noise, in 8-bit code values (0 = off)",
                               upTo(P::kMaxNoiseGain)),
        control<&P::zonePlateHStart>("zone-plate-h-start",
                                     "How fast the zone plate gets finer away from its centre",
                                     upTo(P::kMaxZonePlate)),
        control<&P::zonePlateHDelta>("zone-plate-h-delta",
                                     "Added to zone-plate-h-start from side to side (65535 = -1)",
                                     upTo(P::kMaxZonePlate)),
        control<&P::zonePlateVStart>("zone-plate-v-start",
                                     "The zone plate's phase at its centre, in 512ths of a cycle",
                                     upTo(P::kMaxZonePlate)),
        control<&P::zonePlateVDelta>("zone-plate-v-delta",
                                     "Added to zone-plate-h-start from top to bottom (65535 = -1)",
                                     upTo(P::kMaxZonePlate)),
        setting<&Settings::live>({"is-live", "Give each frame at its time, as a camera does"}),
    };
    Properties list = SourceElement::properties();
    list.insert(list.end(), own.begin(), own.end());
    return list;
}

} // namespace

gboolean registerTpgSrc(GstPlugin* plugin)
{
    return ElementType<TpgSrc>::registerIn(plugin);
}

} // namespace axv::gst
