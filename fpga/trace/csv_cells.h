#pragma once

#include "fpga/base/csv_cells.h"
