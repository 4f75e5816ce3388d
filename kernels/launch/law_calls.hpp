// The two kernels that call the laws, for each row format.
#pragma once

#include "kernels/contact/audit.hpp"
#include "kernels/core/device.hpp"

namespace riprap {

template <class Format>
void build_rows(Device& device, Index count, const Format& format);

template <class Format>
ContactSums<Format::dimension> audit_rows(Device& device, Index count, const Format& format);

}  // namespace riprap
