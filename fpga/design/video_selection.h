#pragma once

#include <vector>

#include "fpga/design/translated_cores.h"

namespace axv {

/// The links of the hand-off's video paths, without those of audio, logic analysers and the like.
std::vector<VideoLink> linksWithVideo(TranslatedCores& cores);

} // namespace axv
