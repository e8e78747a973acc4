#pragma once

#include "fpga/base/byte_queue.h"
