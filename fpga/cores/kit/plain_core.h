#pragma once

#include "fpga/cores/kit/core.h"

namespace axv {

/// Passes on what it is given, at once.
class PlainModel final : public CoreModel {
public:
    StreamSink* input(unsigned /*channel*/) override { return &output_; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    StreamRelay output_;
};

/// A core that changes no bit of the video, and has no registers.
class PlainCore : public Core {
public:
    std::unique_ptr<CoreModel> makeModel(const ModelContext& /*context*/) const override
    {
        return std::make_unique<PlainModel>();
    }

    // For its CoreType.
    static std::shared_ptr<const Core> read(Parameters& /*table*/)
    {
        return std::make_shared<PlainCore>();
    }
    static bool fromVivado(const VivadoModule& /*module*/, Parameters& /*table*/) { return true; }
};

} // namespace axv
