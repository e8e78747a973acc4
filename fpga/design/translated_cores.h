#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "fpga/design/video_links.h"

// The modules of a hand-off as rows of the catalogue, each with the table of a board file.

namespace axv {

struct TranslatedCore {
    const VivadoModule* module = nullptr;
    const CoreType* type = nullptr;
    std::string key; // The NAME of [KIND.NAME].
    Parameters table;
    /// No row knows its type.
    bool isUnknown = false;
    /// It is on a video path, or serves one.
    bool isUsed = false;

    std::string name() const { return fmt::format("{}.{}", type->kind, key); }
};

struct TranslatedChannel {
    TranslatedCore* core = nullptr;
    unsigned index = 0;

    const ChannelSpec& spec() const { return core->type->channels[index]; }
    const VivadoModule& module() const { return *core->module; }
    Parameters& table() const;
    /// Adds `other` to its `feeds`.
    void feed(const TranslatedChannel& other) const;

    auto operator<=>(const TranslatedChannel&) const = default; // NOLINT(modernize-use-nullptr)
};

/// Video between two channels.
struct TranslatedLink {
    TranslatedChannel from;
    TranslatedChannel to;
};

class TranslatedCores {
public:
    /// Errors in the tables will name `path`.
    TranslatedCores(const Netlist& netlist, std::string path)
        : netlist_(netlist), path_(std::move(path))
    {
    }

    const Netlist& netlist() const { return netlist_; }

    /// Null unless a row of the catalogue knows the module.
    TranslatedCore* known(const VivadoModule& module);
    /// By the row for any module, which is shown only these of its ports, as streams.
    TranslatedCore* unknown(const VivadoModule& module, bool hasInput, bool hasOutput);
    /// For a module that the hand-off does not have.
    TranslatedCore* madeUp(VivadoModule module);

    std::vector<TranslatedCore*> used();
    /// Those of the used cores.
    std::vector<TranslatedChannel> channels();
    std::optional<TranslatedChannel> feederOf(const TranslatedChannel& channel) const;

    std::vector<TranslatedLink> links;
    std::vector<DesignFinding> findings;

private:
    TranslatedCore* translate(const VivadoModule& module, const VivadoModule& shown,
                              std::string_view vivadoName);
    std::string freeKeyFor(std::string_view instance);

    const Netlist& netlist_;
    std::string path_;
    std::deque<TranslatedCore> cores_;
    std::deque<VivadoModule> madeUp_;
    std::map<const VivadoModule*, TranslatedCore*> known_;
    std::set<std::string> keys_;
};

/// The channels that the core was built with.
std::vector<TranslatedChannel> channelsOf(TranslatedCore& core);

} // namespace axv
