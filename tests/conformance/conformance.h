#pragma once

#include <functional>
#include <ostream>
#include <string>

#include "tests/conformance/watching.h"

// What every back end owes to a pipeline. A program that links `conformance_dep` runs it with
//
//     INSTANTIATE_TEST_SUITE_P(Mine, SourceConformance, testing::Values(SourceCase{...}),
//                              testing::PrintToStringParamName());

namespace axv::test {

/// A piece of a launch line. It is made when a test runs, so it can look for devices and write
/// files.
using Launch = std::function<std::string(const ScratchDirectory&)>;

inline Launch fixed(std::string text)
{
    return [text = std::move(text)](const ScratchDirectory& /*scratch*/) { return text; };
}

struct SourceCase {
    std::string name;
    /// What `active-backend` must say.
    std::string backend;
    /// Ends with the element and its properties. A filter has its upstream in front.
    Launch element;
    /// Fixed caps of a small picture.
    std::string caps;
    /// A tpgsrc whose first 256 frames include every picture that the element may give. Empty if
    /// the picture is not ours to know.
    std::string picture;
    bool live = false;
    /// It does not wait for a late reader, so on a busy machine it may drop frames.
    bool lossy = false;
    /// If set, a pipeline that plays next to the element's and sends it video without end.
    Launch feeder;
};

struct SinkCase {
    std::string name;
    std::string backend;
    /// The element and its properties.
    Launch element;
    std::string caps;

    // At most one of the next three tells what came out.

    /// A source that reads it, once the sink has stopped.
    Launch recording;
    /// A source that receives it meanwhile, in a pipeline of its own.
    Launch receiver;
    /// The picture that a display shows now, in `caps`.
    std::function<Bytes()> screen;
    /// `receiver` may miss frames, see some twice, and see others before the first.
    bool lossy = false;
};

inline std::ostream& operator<<(std::ostream& out, const SourceCase& source)
{
    return out << source.name;
}

inline std::ostream& operator<<(std::ostream& out, const SinkCase& sink)
{
    return out << sink.name;
}

class SourceConformance : public ElementTest, public testing::WithParamInterface<SourceCase> {};
class SinkConformance : public ElementTest, public testing::WithParamInterface<SinkCase> {};

} // namespace axv::test
