#pragma once

#include <verilated.h>

#include "tests/rtl/design.h"

// For the sources that verilate.py writes.

namespace axv::test {

template <typename Model>
class VerilatedTop final : public Top {
public:
    VerilatedTop(int seed, Ports (*portsOf)(Model&))
    {
        constexpr int kRandomValues = 2;
        context_.threads(1);
        context_.randReset(kRandomValues);
        context_.randSeed(seed);
        model_ = std::make_unique<Model>(&context_);
        ports_ = portsOf(*model_);
    }

    void evaluate() override { model_->eval(); }

private:
    VerilatedContext context_;
    std::unique_ptr<Model> model_;
};

template <typename Model>
bool list(const char* name, Ports (*portsOf)(Model&))
{
    allDesigns().push_back(
        {name, [=](int seed) { return std::make_unique<VerilatedTop<Model>>(seed, portsOf); }});
    return true;
}

} // namespace axv::test
