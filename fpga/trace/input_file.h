#pragma once

#include "fpga/base/input_file.h"
