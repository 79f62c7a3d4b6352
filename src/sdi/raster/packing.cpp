#include "sdi/raster/packing.h"

#include "sdi/raster/names.h"

namespace sdi {
namespace {

constexpr Names<Packing, 10> kPackingNames{
    {"u16le", "u16be", "u16le-left", "u16be-left", "u8", "packed-be", "packed-le", "v210", "hex", "hex8"}};

}  // namespace

std::string_view name_of(Packing packing) { return kPackingNames.of(packing); }
std::optional<Packing> find_packing(std::string_view name) { return kPackingNames.find(name); }

}  // namespace sdi
