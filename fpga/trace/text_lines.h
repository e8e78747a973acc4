#pragma once

#include "fpga/base/text_lines.h"
