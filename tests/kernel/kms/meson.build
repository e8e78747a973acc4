kernel_tests += {}
