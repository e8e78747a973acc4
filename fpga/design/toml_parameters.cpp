#include "fpga/design/toml_parameters.h"

#include "fpga/script/toml_document.h"

namespace axv {

namespace {

void fill(Parameters& table, const toml::table& source)
{
    for (const auto& [key, node] : source) {
        const unsigned line = key.source().begin.line;
        if (const auto* child = node.as_table())
            fill(table.addTable(key.str(), line), *child);
        else if (const auto flag = node.value_exact<bool>())
            table.add(key.str(), line, *flag);
        else if (const auto whole = node.value_exact<int64_t>())
            table.add(key.str(), line, *whole);
        else if (const auto real = node.value_exact<double>())
            table.add(key.str(), line, *real);
        else if (const auto text = node.value_exact<std::string>())
            table.add(key.str(), line, *text);
        else
            table.add(key.str(), line, std::monostate());
    }
}

} // namespace

Parameters parseToml(std::string_view text, const std::string& path)
{
    toml::table document = parseTomlDocument(text, path);
    document.erase("step");
    Parameters file(path);
    fill(file, document);
    return file;
}

} // namespace axv
